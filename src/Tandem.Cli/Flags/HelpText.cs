using System.Runtime.InteropServices;
using System.Text;
using Tandem.Cli.Verbs;
using Tandem.Modules;
using Tandem.Net;
using Tandem.Proxy;
using Tandem.Script.Modules;

namespace Tandem.Cli.Flags;

/// <summary>What <c>-h</c>, <c>-v</c> and <c>-I</c> print.</summary>
internal static class HelpText
{
    private const int SummaryColumn = 26;

    public static string Version => $"version: tandem {Server.Version} ({RuntimeInformation.RuntimeIdentifier})";

    public static string Usage()
    {
        var text = new StringBuilder(Version);
        text.Append("\nUsage: tandem [flags]\n");
        text.Append("       tandem VERB ...  (see tandem VERB -h)\n\n");
        text.Append("With no verb, runs a kamailio.cfg as a SIP proxy and registrar. The flags are Kamailio's.");
        AppendVerbs(text);
        AppendSection(text, "Config", KamailioFlags.Config);
        AppendSection(text, "Sockets", KamailioFlags.Sockets);
        AppendSection(text, "Process", KamailioFlags.Process);
        AppendSection(text, "Log", KamailioFlags.Log);
        AppendSection(text, "Console", KamailioFlags.Console);
        AppendSection(text, "Information", KamailioFlags.Information);
        AppendSection(text, "Accepted without effect", KamailioFlags.WithoutEffect);
        return text.ToString();
    }

    public static string Internals()
    {
        IEnumerable<string> modules = ModuleCatalog.Parts().Select(part => part.Module).Except([ModuleAttribute.Core]);
        return $"""
            {Version}
              Runtime: {RuntimeInformation.FrameworkDescription}
              Default config: {ServerFlags.DefaultConfig}
              Transports: udp, tcp, tls, ws, wss
              Batched I/O: {(Libc.IsSupported ? "yes" : "no")}
              Cores: {Environment.ProcessorCount}
              Modules: {string.Join(", ", modules.Order(StringComparer.Ordinal))}
            """;
    }

    private static void AppendVerbs(StringBuilder text)
    {
        using var nowhere = new Terminal(Stream.Null, Stream.Null, Stream.Null);
        (string Name, string Summary)[] verbs =
        [
            .. VerbTable.For(nowhere).Select(verb => (verb.Name, verb.Summary)),
            ("db", "Create tables, or load a CSV file"),
            ("scenario", "Play a SIPp scenario"),
        ];
        text.Append("\n\nVerbs:");
        foreach ((string name, string summary) in verbs)
        {
            text.Append('\n').Append($"  {name}".PadRight(SummaryColumn)).Append(summary);
        }
    }

    private static void AppendSection(StringBuilder text, string heading, Flag[] flags)
    {
        text.Append("\n\n").Append(heading).Append(':');
        foreach (Flag flag in flags)
        {
            string separator = flag.Spelling.StartsWith("--", StringComparison.Ordinal) ? "=" : " ";
            string form = flag.Argument is null ? $"  {flag.Spelling}" : $"  {flag.Spelling}{separator}{flag.Argument}";
            text.Append('\n').Append(form);
            if (form.Length < SummaryColumn)
            {
                text.Append(' ', SummaryColumn - form.Length);
            }
            else
            {
                text.Append('\n').Append(' ', SummaryColumn);
            }

            text.Append(flag.Summary);
        }
    }
}
