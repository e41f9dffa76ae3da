using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>The <c>mos_…_pv</c> variables of a call, or of one leg.</summary>
internal sealed class QualityVariables
{
    private static readonly Text Mos = Text.From("MOS");
    private static readonly Text Time = Text.From("reported at");

    private readonly List<(string Kind, Text Key, WritableVariable Variable)> _variables = [];

    /// <param name="parameter">Its name, as <c>mos_min_jitter_A_pv</c>, says what it gets.</param>
    public void Add(string parameter, WritableVariable? variable)
    {
        if (variable is null)
        {
            return;
        }

        string[] words = parameter.Split('_');
        Text key = words.AsSpan(2) switch
        {
            ["at", ..] => Time,
            ["samples", ..] => Text.From("samples"),
            ["packetloss", ..] => Text.From("packet loss"),
            ["jitter", ..] => Text.From("jitter"),
            ["roundtrip", "leg", ..] => Text.From("round-trip time leg"),
            ["roundtrip", ..] => Text.From("round-trip time"),
            _ => Mos,
        };
        _variables.Add((words[1], key, variable.Value));
    }

    /// <summary>Leaves the variables as they are if no source has a MOS.</summary>
    /// <param name="sources">What the relay reports for each SSRC.</param>
    /// <param name="created">When the call began, in Unix seconds.</param>
    public void Set(Run run, IEnumerable<Bencoded> sources, long created)
    {
        Bencoded[] all = _variables is [] ? [] : [.. sources];
        foreach ((string kind, Text key, WritableVariable variable) in _variables)
        {
            Bencoded[] reports = kind switch
            {
                "min" => [.. Rated(all, "lowest MOS"u8).OrderBy(MosOf).Take(1)],
                "max" => [.. Rated(all, "highest MOS"u8).OrderByDescending(MosOf).Take(1)],
                _ => Rated(all, "average MOS"u8),
            };
            if (reports is not [])
            {
                long mean = (long)reports.Average(report => (double)(report[key.Span].Number ?? 0));
                variable.Set(run, Spell(run, key, mean, created));
            }
        }
    }

    private static long MosOf(Bencoded report) => report[Mos.Span].Number ?? 0;

    private static Bencoded[] Rated(Bencoded[] sources, ReadOnlySpan<byte> name)
    {
        var key = new Text(name.ToArray());
        return [.. sources.Select(source => source[key.Span]).Where(report => MosOf(report) > 0)];
    }

    // A MOS comes in tenths.
    private static Value Spell(Run run, Text key, long number, long created)
    {
        if (key == Mos)
        {
            return run.Arena.Copy($"{number / 10}.{number % 10}");
        }

        return key == Time ? run.Arena.Copy($"{(number - created) / 60}:{(number - created) % 60:00}") : number;
    }
}
