namespace HpcSE.Formats;

/// <summary>
/// Reads the statements of a MATPOWER .m file and runs none. Each one sets a table to plain numbers, is an assignment that
/// cannot reach the tables, or is refused.
/// </summary>
internal sealed class MatpowerScript(InputFile file, MatlabScanner source)
{
    private readonly MatpowerCase _case = new();
    private string? _struct;
    private int _line;

    /// <summary>Whether the text looks like MATLAB source: a line declares a function or sets a field of a case.</summary>
    public static bool Matches(ReadOnlySpan<char> text)
    {
        foreach (ReadOnlySpan<char> line in text.EnumerateLines())
        {
            if (line.IndexOf('=') is > 0 and int equals && line[..equals].Trim() is var target
                && (target.StartsWith("function") || target.EndsWith(".baseMVA") || target.EndsWith(".bus")))
            {
                return true;
            }
        }
        return false;
    }

    public static MatpowerCase Read(InputFile file, string text) => new MatpowerScript(file, new(file, text)).Read();

    private MatpowerCase Read()
    {
        for (bool first = true; source.NextStatement(); first = false)
        {
            _line = source.Line;
            string name = source.TakeName();
            if (name == "function" && first)
                ReadHeader();
            else if (name == "return")
                break;
            else if (name is "end" or "endfunction")
                SkipLocalFunctions();
            else if (name != "define_constants")
                ReadAssignment(name);
        }
        return _case;
    }

    private void ReadHeader()
    {
        List<string> outputs = source.Take('[') ? ReadOutputs() : [source.TakeName()];
        if (outputs.Count > 1)
            throw Error("a case of version 1, which returns separate tables, is not read; convert it with MATPOWER's savecase");
        if (outputs.Count == 0 || !source.Take('='))
            throw Error("this function returns nothing, so it is not a MATPOWER case");
        _struct = outputs[0];
        source.TakeName();
        if (source.Peek() == '(')
            source.SkipItem();
    }

    private List<string> ReadOutputs()
    {
        List<string> names = [];
        while (!source.Take(']'))
        {
            if (!source.Take(',') && !source.Take('~'))
                names.Add(source.TakeName() is { Length: > 0 } name ? name : throw Refusal());
        }
        return names;
    }

    // Local functions may follow. They cannot see the variables of the case.
    private void SkipLocalFunctions()
    {
        if (source.NextStatement() && source.Line is int line && source.TakeName() != "function")
            throw file.Error(line, "this statement comes after the end of the function");
        while (source.NextStatement())
            source.SkipStatement();
    }

    private void ReadAssignment(string variable)
    {
        if (variable == "")
        {
            // Such as [PQ, PV, REF] = idx_bus, which only names columns.
            if (!source.Take('[') || ReadOutputs().Contains(_struct ?? "mpc"))
                throw Refusal();
            SkipAssignment();
            return;
        }
        if (variable is "if" or "for" or "parfor" or "while" or "switch" or "try" or "function")
            throw Refusal();

        string field = source.Take('.') ? source.TakeName() : "";
        bool modelled = field is "baseMVA" or "bus" or "gen" or "branch" or "dcline";
        if (modelled && (_struct ??= variable) != variable)
            throw Error($"this sets {variable}.{field}, but the case is {_struct}; keep one case in a file");
        if (variable == _struct && (modelled || field == ""))
        {
            ReadField(field);
            return;
        }
        if (variable == _struct && field is "bus3p" or "busdc" or "dcbus")
            file.Warn(_line, $"{variable}.{field} is not modelled: measure what it draws as part of the injection at its bus");
        SkipAssignment();
    }

    private void ReadField(string field)
    {
        if (field == "" || !source.Take('='))
            throw Refusal();
        if (field == "baseMVA")
        {
            bool bracketed = source.Take('[');
            _case.BaseMva = MatpowerTable.ReadNumber(source);
            if (bracketed && !source.Take(']'))
                throw Refusal();
            if (!(_case.BaseMva > 0 && double.IsFinite(_case.BaseMva.Value)))
                throw Error("baseMVA must be a positive number");
        }
        else
        {
            _case.Tables[field] = source.Take('[') ? MatpowerTable.Read(source) : throw Refusal();
        }
        _line = source.Line;
        if (!source.AtEndOfStatement())
            throw Refusal();
    }

    // Anything but an assignment is a call or a script, which could do anything.
    private void SkipAssignment()
    {
        while (!source.Take('='))
        {
            if (source.Peek() is '(' or '{')
                source.SkipItem();
            else if (source.Take('.'))
                source.TakeName();
            else
                throw Refusal();
        }
        ReadOnlySpan<char> value = source.SkipStatement();
        if (value.Contains("evalc(", StringComparison.Ordinal) || value.Contains("eval(", StringComparison.Ordinal))
            throw Refusal();
    }

    private InputException Error(string cause) => file.Error(_line, cause);

    private InputException Refusal() => Error(source.Peek() == MatlabScanner.End
        ? "this last statement is cut short or is not plain data, and statements are not run"
        : "this statement could change the case, and statements are not run; "
            + "write plain numbers with MATPOWER: savecase('plain.m', loadcase('this_case'))");
}
