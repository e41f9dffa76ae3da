using System.Text;
using System.Text.Json;

namespace Tandem.Cli.Tests.Check;

/// <summary>Runs <c>tandem check</c> in this process.</summary>
internal static class CheckShell
{
    public const string Modules = """
        loadmodule "pv" loadmodule "tm" loadmodule "tmx" loadmodule "sl" loadmodule "rr" loadmodule "xlog" loadmodule "kex"
        loadmodule "siputils" loadmodule "textops" loadmodule "textopsx" loadmodule "sdpops" loadmodule "auth"
        loadmodule "db_sqlite" loadmodule "sqlops" loadmodule "avpops" loadmodule "xhttp" loadmodule "jsonrpcs"
        modparam("sqlops", "sqlcon", "db=>sqlite:///none/a.db") modparam("avpops", "db_url", "sqlite:///none/a.db")
        modparam("avpops", "avp_table", "usr_preferences")

        """;

    public static (int Code, string Output, string Error) Run(string input, params string[] arguments)
    {
        var output = new MemoryStream();
        var error = new MemoryStream();
        using var terminal = new Terminal(new MemoryStream(Encoding.UTF8.GetBytes(input)), output, error);
        int code = TandemCommand.Run(arguments, terminal);
        return (code, Encoding.UTF8.GetString(output.ToArray()), Encoding.UTF8.GetString(error.ToArray()));
    }

    public static (int Code, string Output, string Error) Check(string config, params string[] flags) =>
        Run(config, ["check", "-", .. flags]);

    /// <summary>The codes that are reported of a config, with spaces between.</summary>
    public static string Codes(string config, params string[] flags)
    {
        using var report = JsonDocument.Parse(Check(config, ["--json", .. flags]).Output);
        IEnumerable<JsonElement> found = report.RootElement.GetProperty("diagnostics").EnumerateArray();
        return string.Join(' ', found.Select(diagnostic => diagnostic.GetProperty("code").GetString()));
    }

    /// <summary>The same for routes under <see cref="Modules"/>, in which a backquote stands for a double quote.</summary>
    public static string CodesOf(string routes) => Codes(Modules + routes.Replace('`', '"'));
}
