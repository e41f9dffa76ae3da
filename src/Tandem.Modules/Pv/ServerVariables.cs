using System.Runtime.InteropServices;
using Tandem.Script.Binding;
using Tandem.Script.Operands;
using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>Constants, facts about the server, and the ways into formats, selects, counters and parameters.</summary>
[Module("pv", About = "Gives the script its variables and transformations: the message, AVPs, XAVPs and the time.")]
[Refused(MemberKind.Variable, "Tandem is not built from a revision of Kamailio", "version(hash)")]
internal static class ServerVariables
{
    // Configs test this to learn what they may use, so it is the release whose language Tandem speaks.
    private const string LanguageVersion = "6.1.0";

    private static readonly Text Number = Text.From(LanguageVersion);

    private static readonly Text FullName = Text.From(
        $"tandem {Server.Version} (kamailio {LanguageVersion} language, {RuntimeInformation.RuntimeIdentifier})");

    /// <summary>The release of Kamailio whose language the server speaks.</summary>
    [Variable("version(num)")]
    public static Value Version() => Number;

    /// <summary>The server's name, version and platform.</summary>
    [Variable("version(full)")]
    public static Value FullVersion() => FullName;

    /// <summary>The id of the process, which all workers share.</summary>
    [Variable("pp")]
    public static Value ProcessId() => Environment.ProcessId;

    /// <summary>The value of <c>server_id</c>.</summary>
    [Variable("sid")]
    public static Value ServerId(Run run) => run.Settings.ServerId;

    /// <summary>One character that is awkward to write, such as <c>$Eq</c> for a double quote.</summary>
    [Variable("Eb", "En", "Er", "Et", "Es", "Ec", "Eq", "Ek", "Ei", "Ej", "Ev")]
    [MayEndLine]
    public static Parsed<Variable> Character(VariableSite site)
    {
        int index = "bnrtscqkijv".IndexOf(site.Name[1], StringComparison.Ordinal);
        var character = new Text(["\\\n\r\t ,\"':;`"u8[index]]);
        return new ComputedVariable(_ => character);
    }

    /// <summary>The number of an address family or a transport, such as <c>$K(IPv6)</c> or <c>$K(TLS)</c>.</summary>
    [Variable("K", Key = "name")]
    public static Parsed<Variable> Constant(VariableSite site)
    {
        int number = site.Key switch
        {
            "IPv4" => AddressForms.Ipv4Family,
            "IPv6" => AddressForms.Ipv6Family,
            _ => (int)TransportName.Parse(Text.From(site.Key).Span),
        };
        return number is (int)Transport.None or (int)Transport.Other
            ? new Refusal($"there is no constant `$K({site.Key})`", "write IPv4, IPv6 or a transport")
            : new ComputedVariable(_ => number);
    }

    /// <summary>A format with its variables filled in.</summary>
    [Variable("_s", Key = "format")]
    [FormatsKey]
    public static Parsed<Variable> Formatted(VariableSite site) =>
        Format.Parse(site.Inner ?? Text.Empty, site.Scope).TryGet(out Format? format, out Refusal? refusal)
            ? new ComputedVariable(format.Evaluate)
            : refusal;

    /// <summary>A select; null if it gives nothing.</summary>
    [Variable("sel", Key = "select")]
    [MayEndLine]
    public static Parsed<Variable> Select(VariableSite site) =>
        site.Scope.Names.BindSelect(site.Inner ?? Text.Empty, site.Scope).TryGet(out Operand? select, out Refusal? why)
            ? new ComputedVariable(select.Evaluate)
            : why;

    /// <summary>A counter; null if there is none of that name.</summary>
    [Variable("stat", Key = "name")]
    public static Parsed<Variable> Statistic(VariableSite site)
    {
        string name = site.Key;
        Counter? counter = null;

        // Modules may declare their counters as late as their start.
        Value Read(Run run) => (counter ??= run.Server.Statistics.Find(null, name))?.Value ?? Value.Null;
        return name is ""
            ? new Refusal("`$stat` lacks a name", "write it as `$stat(rcv_requests)`")
            : new ComputedVariable(machine => Read((Run)machine));
    }

    /// <summary>A custom parameter, as <c>group.name</c>. A number stays a number.</summary>
    [Variable("ccp", Key = "group.name", IsWritable = true)]
    public static Parsed<Variable> CustomParameter(VariableSite site)
    {
        if (site.Key.Split('.', 2) is not [string group, string name]
            || site.Scope.Parameters.Find(group, name) is not { } parameter)
        {
            return new Refusal($"there is no parameter `{site.Key}`", "declare it above the routes: `group.name = 0`");
        }

        return new ComputedVariable(_ => parameter.Get(), (machine, value) => Assign((Run)machine, parameter, value));
    }

    private static bool Assign(Run run, RuntimeParameter parameter, Value value)
    {
        try
        {
            parameter.Set(value.Keep());
            return true;
        }
        catch (ConfigException fault)
        {
            run.Error(fault.Message);
            return false;
        }
    }
}
