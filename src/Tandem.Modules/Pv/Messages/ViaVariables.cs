using Tandem.Script.Variables;

namespace Tandem.Modules.Pv;

/// <summary>The parts of the top Via, of the second and of the last.</summary>
[Module("pv")]
[FromSender]
internal static class ViaVariables
{
    /// <summary>A part of a Via, such as <c>host</c>, <c>port</c> or <c>branch</c>; null if it is missing.</summary>
    [Variable("via0", "via1", "viaZ", Key = "part")]
    public static Parsed<Variable> Bind(VariableSite site)
    {
        int index = site.Name[^1] == 'Z' ? -1 : site.Name[^1] - '0';
        if (Reader(site.Key) is not { } read)
        {
            return new Refusal(
                $"a Via has no `{site.Key}`",
                "it has host, port, proto, protoid, branch, rport, received, i, params, oc, ocval, ocalgo, ocvalidity "
                    + "and ocseq");
        }

        return new ComputedVariable(machine =>
        {
            var run = (Run)machine;
            Extent value = new HeaderItems(run.Message, HeaderKind.Via, splitsLists: true).At(index);
            return Via.TryParse(run.Message.Bytes, value, out Via via) ? read(run, via) : Value.Null;
        });
    }

    private static Func<Run, Via, Value>? Reader(string key) => key switch
    {
        "host" => (run, via) => run.TextOf(via.Host),
        "port" => (_, via) => via.Port == 0 ? via.Transport.DefaultPort() : via.Port,
        "proto" => (run, via) => run.TextOf(via.TransportText),
        "protoid" => (_, via) => (int)via.Transport,
        "params" => (run, via) => run.TextOf(via.Parameters).OrNull(),
        "branch" or "rport" or "received" or "i" => ParameterNamed(key),
        "oc" => OverloadControl,
        "ocval" => ParameterNamed("oc"),
        "ocalgo" or "ocvalidity" or "ocseq" => ParameterNamed($"oc-{key[2..]}"),
        _ => null,
    };

    private static Func<Run, Via, Value> ParameterNamed(string name)
    {
        var bytes = Text.From(name);
        return (run, via) => run.TextOf(via.FindParameter(run.Message.Bytes, bytes.Span).Value).OrNull();
    }

    // RFC 7339 4.1: a client offers the parameter, and a server gives it a value.
    private static Value OverloadControl(Run run, Via via) => via.FindParameter(run.Message.Bytes, "oc"u8) switch
    {
        { IsPresent: false } => 0,
        { Value.IsEmpty: true } => 1,
        _ => 2,
    };
}
