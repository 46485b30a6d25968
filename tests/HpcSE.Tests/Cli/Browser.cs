using System.Diagnostics;
using System.Net;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace HpcSE.Tests.Cli;

/// <summary>What Chromium makes of a page.</summary>
/// <param name="Text">All that a reader sees.</param>
/// <param name="Tags">The kinds of element.</param>
/// <param name="Charts">How many there are.</param>
/// <param name="Faults">Whatever is cut off, overlaps, scrolls sideways or is fetched.</param>
/// <param name="Corners">For each picture, whether its corners have ink, clockwise from the top left.</param>
internal sealed partial record Browser(string Text, string[] Tags, int Charts, string[] Faults, bool[][] Corners)
{
    private const string Probe = """
        <script id=probe>addEventListener('load', async () => {
            document.getElementById('probe').remove();
            const all = (selector, root = document) => [...root.querySelectorAll(selector)], Faults = [], Corners = [];
            if (document.documentElement.scrollWidth > innerWidth) Faults.push('the page scrolls sideways');
            Faults.push(...performance.getEntriesByType('resource').map(entry => `${entry.name} is fetched`));
            Faults.push(...all('[id]').filter(e => document.getElementById(e.id) != e).map(e => `${e.id} is used twice`));
            for (const svg of all('svg')) {
                const frame = svg.getBoundingClientRect(), texts = all('text', svg).map(t => [t, t.getBoundingClientRect()]);
                texts.forEach(([text, a], k) => {
                    if (a.left < frame.left || a.right > frame.right || a.top < frame.top || a.bottom > frame.bottom + 1)
                        Faults.push(`${text.textContent} is cut off`);
                    for (const [other, b] of texts.slice(0, k))
                        if (a.left + 2 < b.right && b.left + 2 < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom)
                            Faults.push(`${text.textContent} overlaps ${other.textContent}`);
                });
            }
            for (const image of all('image')) {
                const {width, height} = await new Promise(done => {
                    const copy = Object.assign(new Image(), {onload: () => done(window.loaded = copy), src: image.href.baseVal});
                });
                const canvas = Object.assign(document.createElement('canvas'), {width, height}).getContext('2d');
                canvas.drawImage(loaded, 0, 0);
                Corners.push([[0, 0], [width - 1, 0], [width - 1, height - 1], [0, height - 1]]
                    .map(([x, y]) => canvas.getImageData(x, y, 1, 1).data[0] < 255));
            }
            const Tags = [...new Set(all('body *').map(e => e.localName))], Text = document.body.innerText;
            document.title = JSON.stringify({Text, Tags, Charts: all('svg').length, Faults, Corners});
        });</script>
        """;

    public static Browser Open(string path)
    {
        string chromium = Optional.Program("chromium", "Chromium");

        // The page's own policy forbids scripts. Without it the probe runs, and so would whatever a name had smuggled in.
        string probed = $"{path}.probed.html";
        File.WriteAllText(probed, Policy().Replace(File.ReadAllText(path), "") + Probe);
        string[] arguments =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
            "--disable-component-update", "--disable-sync", $"--user-data-dir={path}.profile", "--window-size=1100,900",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : (string[])[],
            "--virtual-time-budget=10000", "--dump-dom", new Uri(probed).AbsoluteUri,
        ];
        using Process process = Process.Start(
            new ProcessStartInfo(chromium, arguments) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        Task<string> log = process.StandardError.ReadToEndAsync(), page = process.StandardOutput.ReadToEndAsync();
        if (!process.WaitForExit(TimeSpan.FromMinutes(2)))
            process.Kill(entireProcessTree: true);
        string title = WebUtility.HtmlDecode(Title().Match(page.Result).Groups[1].Value);
        Assert.True(title.StartsWith('{'), $"The probe did not run. {log.Result}");
        return JsonSerializer.Deserialize<Browser>(title)!;
    }

    [GeneratedRegex("<meta http-equiv=Content-Security-Policy[^>]*>")]
    private static partial Regex Policy();

    [GeneratedRegex("<title>(.*?)</title>", RegexOptions.Singleline)]
    private static partial Regex Title();
}
