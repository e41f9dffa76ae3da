using System.Text;
using System.Text.RegularExpressions;

namespace Tandem.Cli.Tests.Test;

/// <summary>A folder with a config and flows, and <c>tandem test</c> to run on them.</summary>
internal sealed partial class TestShell : IDisposable
{
    public const string Phone = "198.51.100.7:5060";

    /// <summary>Answers 200 to alice on line 8, and 404 to others on line 10.</summary>
    public const string Answers = """
        listen=udp:192.0.2.10:5060
        loadmodule "sl.so"
        loadmodule "pv.so"
        loadmodule "xlog.so"
        request_route {
            # Only alice is known.
            if ($rU == "alice") {
                sl_send_reply(200, "OK");
            } else {
                sl_send_reply(404, "Not Found");
                exit;
            }
        }

        """;

    private readonly Folder _folder = new();

    public string this[string name] => _folder[name];

    /// <summary>Eight lines and an empty one.</summary>
    public static string Send(string user, string from = Phone, string method = "OPTIONS") => $"""
        === send {from}
        {method} sip:{user}@example.test SIP/2.0
        {Headers(user, from, method)}


        """;

    /// <summary>Eight lines and an empty one.</summary>
    public static string Expect(string user, string status, string at = Phone, string tag = "{tag1}") => $"""
        === expect {at}
        SIP/2.0 {status}
        {Headers(user, at, "OPTIONS", $";tag={tag}")}


        """;

    public static (int Code, string Said) Run(params string[] arguments)
    {
        using var said = new MemoryStream();
        using var terminal = new Terminal(Stream.Null, said, said);
        int code = TandemCommand.Run(["test", .. arguments], terminal);
        return (code, Duration().Replace(Encoding.UTF8.GetString(said.ToArray()), ""));
    }

    public void Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(this[name]));
        _folder.Write(name, text);
    }

    public string Read(string name) => File.ReadAllText(this[name]);

    /// <summary>Plays the folder's flows on its <c>edge.cfg</c>. What it says has paths from the folder, and no time.</summary>
    public (int Code, string Said) Test(params string[] options)
    {
        (int code, string said) = Run(["-f", this["edge.cfg"], _folder.Root, .. options]);
        return (code, said.Replace(_folder.Root + Path.DirectorySeparatorChar, ""));
    }

    public void AssertPasses(params string[] options)
    {
        (int code, string said) = Test(options);
        Assert.True(code == 0, said);
    }

    public void Dispose() => _folder.Dispose();

    private static string Headers(string user, string from, string method, string tag = "") => $"""
        Via: SIP/2.0/{(from.StartsWith("tcp:", StringComparison.Ordinal) ? $"TCP {from[4..]}" : $"UDP {from}")};branch=z9hG4bK-{user}
        From: <sip:caller@example.test>;tag=f1
        To: <sip:{user}@example.test>{tag}
        Call-ID: call-{user}
        CSeq: 1 {method}
        Content-Length: 0
        """;

    [GeneratedRegex(@" in \d+\.\d\d s(?=\n$)")]
    private static partial Regex Duration();
}
