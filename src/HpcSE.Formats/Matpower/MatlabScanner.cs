namespace HpcSE.Formats;

/// <summary>A cursor over MATLAB source that knows its comments, continuations, strings and brackets.</summary>
internal sealed class MatlabScanner(InputFile file, string text)
{
    /// <summary>What <see cref="Peek"/> gives at the end. Decoded text never holds it.</summary>
    public const char End = '\0';

    private int _position;

    public int Line { get; private set; } = 1;

    private ReadOnlySpan<char> Rest => text.AsSpan(_position);

    private ReadOnlySpan<char> RestOfLine => Rest.IndexOf('\n') is >= 0 and int length ? Rest[..length] : Rest;

    public InputException Error(int line, string cause) => file.Error(line, cause);

    /// <summary>The next character that is not a blank, a comment or a continuation. A line end counts.</summary>
    public char Peek()
    {
        while (_position < text.Length)
        {
            char c = text[_position];
            if (c is '%' or '#')
                SkipComment();
            else if (c == '.' && Rest.StartsWith("..."))
                SkipLine();
            else if (c != '\n' && char.IsWhiteSpace(c))
                _position++;
            else
                return c;
        }
        return End;
    }

    public bool Take(char expected)
    {
        if (Peek() != expected)
            return false;
        Advance();
        return true;
    }

    public bool AtEndOfStatement() => Peek() is ';' or ',' or '\n' or End;

    /// <summary>Moves to the next statement, and returns false if there is none.</summary>
    public bool NextStatement()
    {
        while (Peek() is ';' or ',' or '\n')
            Advance();
        return Peek() != End;
    }

    /// <summary>Takes an identifier, which is empty if none comes next.</summary>
    public string TakeName()
    {
        Peek();
        int start = _position;
        while (_position < text.Length && IsNamePart(text[_position]))
            _position++;
        return text[start.._position];
    }

    /// <summary>Takes all up to the next blank or separator: in a table of plain numbers, one cell.</summary>
    public ReadOnlySpan<char> TakeWord()
    {
        Peek();
        ReadOnlySpan<char> rest = Rest;
        int length = 0;
        while (length < rest.Length && !EndsWord(rest[length..]))
            length++;
        _position += length;
        return rest[..length];
    }

    /// <summary>Skips the rest of a statement, and returns its text.</summary>
    public ReadOnlySpan<char> SkipStatement()
    {
        int start = _position;
        while (!AtEndOfStatement())
            SkipItem();
        return text.AsSpan(start.._position);
    }

    /// <summary>Skips a string, a bracket with all that it holds, or else one character.</summary>
    public void SkipItem()
    {
        int line = Line, depth = 0;
        do
        {
            char c = Peek();
            if (c == End)
                throw Error(line, "a bracket opened here is never closed; the file may be cut short");
            depth += c is '(' or '[' or '{' ? 1 : c is ')' or ']' or '}' ? -1 : 0;
            if (depth < 0)
                throw Error(Line, $"this '{c}' closes nothing");
            if (c == '"' || (c == '\'' && !FollowsValue()))
                SkipString(c);
            else
                Advance();
        }
        while (depth > 0);
    }

    private static bool IsNamePart(char c) => char.IsAsciiLetterOrDigit(c) || c == '_';

    private static bool EndsWord(ReadOnlySpan<char> rest) => rest[0] switch
    {
        ',' or ';' or ']' or '%' or '#' => true,
        '.' => rest.StartsWith("..."),
        char c => char.IsWhiteSpace(c),
    };

    // Straight after a value, a quote is the transpose operator.
    private bool FollowsValue() => _position > 0 && (IsNamePart(text[_position - 1]) || ")]}.'".Contains(text[_position - 1]));

    private void Advance()
    {
        if (text[_position++] == '\n')
            Line++;
    }

    private void SkipLine()
    {
        _position += RestOfLine.Length;
        if (_position < text.Length)
            Advance();
    }

    private void SkipString(char quote)
    {
        // A doubled quote stands for itself, which is the same as a second string straight after the first.
        do
        {
            int length = Rest[1..].IndexOfAny(quote, '\n');
            if (length < 0 || Rest[1 + length] != quote)
                throw Error(Line, "a string is not closed");
            _position += length + 2;
        }
        while (Rest.StartsWith(quote));
    }

    // The marks of a block comment stand alone on their lines, and blocks nest.
    private void SkipComment()
    {
        ReadOnlySpan<char> before = text.AsSpan(0, _position);
        if (RestOfLine.TrimEnd() is not ("%{" or "#{") || !before[(before.LastIndexOf('\n') + 1)..].IsWhiteSpace())
        {
            _position += RestOfLine.Length;
            return;
        }
        int line = Line, depth = 0;
        do
        {
            if (Rest.IsEmpty)
                throw Error(line, "a block comment opened here is never closed");
            depth += RestOfLine.Trim() switch { "%{" or "#{" => 1, "%}" or "#}" => -1, _ => 0 };
            SkipLine();
        }
        while (depth > 0);
    }
}
