namespace Tandem.Modules.MaxFwd;

/// <summary>Counts down Max-Forwards, which ends a request that loops (RFC 3261 16.6).</summary>
[Module("maxfwd", About = "Counts Max-Forwards down, so that a loop ends.")]
internal sealed class MaxForwardsModule
{
    private const int MostHops = 255;

    private enum Reading
    {
        Received,
        Added,
        Missing,
        Malformed,
    }

    /// <summary>The highest value let through; a larger one is lowered to it.</summary>
    [Parameter("max_limit", Min = 1, Max = 256, Runtime = true)]
    public int Limit { get; set; } = 70;

    private static ReadOnlySpan<byte> Name => "Max-Forwards: "u8;

    /// <summary>1 if Max-Forwards is below the value, -1 if it is not, -2 if missing, -3 if malformed.</summary>
    [Function("is_maxfwd_lt")]
    [Function("maxfwd_at_least")]
    [Function("mf_lowlimit")]
    public static int IsBelow(Run run, int value)
    {
        if (value is < 0 or > MostHops)
        {
            return run.Fail($"the value must be from 0 to {MostHops}, not {value}");
        }

        return Read(run, out int hops) switch
        {
            Reading.Missing => -2,
            Reading.Malformed => -3,
            _ => hops < value ? 1 : -1,
        };
    }

    /// <summary>
    /// Lowers Max-Forwards by one (1), or adds it with the given value (2). Gives -1 if it is 0 already and -2 if it
    /// is malformed.
    /// </summary>
    [Function("maxfwd_process", Routes.Request)]
    [Function("mf_process_maxfwd_header", Routes.Request)]
    [Function("process_maxfwd", Routes.Request)]
    public int Process(Run run, int initial)
    {
        if (initial is < 0 or > MostHops)
        {
            return run.Fail($"the value must be from 0 to {MostHops}, not {initial}");
        }

        switch (Read(run, out int hops))
        {
            case Reading.Missing:
                Add(run, initial);
                return 2;
            case Reading.Malformed:
                return run.Fail("Max-Forwards is not a number", -2);
            case Reading.Received when hops > 0:
                // In place, as in Kamailio: the script reads the new value.
                run.Message.LowerMaxForwards(Math.Min(hops - 1, Limit));
                return 1;
            case Reading.Added when hops > 0:
                run.Edits.Retract(EditTags.MaxForwards);
                Add(run, Math.Min(hops - 1, Limit));
                return 1;
            default:
                return -1;
        }
    }

    private static Reading Read(Run run, out int hops)
    {
        if (run.Message.TryGetMaxForwards(out hops))
        {
            return Reading.Received;
        }

        foreach (Edit added in run.Edits.WithTag(EditTags.MaxForwards))
        {
            ReadOnlySpan<byte> digits = AsciiText.Trim(added.Text[Name.Length..]);
            return AsciiText.TryParseNumber(digits, out hops) ? Reading.Added : Reading.Malformed;
        }

        return run.Message.IndexOf(HeaderKind.MaxForwards) < 0 ? Reading.Missing : Reading.Malformed;
    }

    private static void Add(Run run, int hops)
    {
        TextBuilder line = run.Arena.NewText().Append(Name).AppendNumber(hops).Append("\r\n"u8);
        run.Edits.Insert(run.Message.HeadersStart, line.Written, tag: EditTags.MaxForwards);
        line.Discard();
    }
}
