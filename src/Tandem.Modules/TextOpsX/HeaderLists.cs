namespace Tandem.Modules.TextOpsX;

/// <summary>The steps that the functions on header values have in common.</summary>
internal static class HeaderLists
{
    /// <summary>Each change looks through those before it, so a sender must not choose their number freely.</summary>
    public const int MaxValues = 1024;

    public static ListEdits Of(Run run, int headerIndex) => ValueEdits.Of(run.Message, run.Edits, headerIndex);

    /// <summary>The values to change. Too many end the run, so that no filter is passed by swamping it.</summary>
    public static ChosenValues Choose(Run run, ValuePath path, ValueStyle style) =>
        ChosenValues.Count(run.Message, path, style) <= MaxValues
            ? new ChosenValues(run.Message, path, style)
            : throw new ScriptLimitException($"{path.Name} has more than {MaxValues} values");

    /// <summary>Mends the commas of all the headers of a name.</summary>
    public static void Rejoin(Run run, ValuePath path)
    {
        for (int index = path.HeaderIn(run.Message); index >= 0; index = path.HeaderIn(run.Message, index))
        {
            Of(run, index).Rejoin();
        }
    }

    public static void AddHeader(Run run, int offset, ValuePath path, Text value, int tag = 0)
    {
        TextBuilder line = run.Arena.NewText().Append(path.Name).Append(": "u8).Append(value).Append("\r\n"u8);
        run.Edits.Insert(offset, line.Written, tag: tag);
        line.Discard();
    }

    /// <summary>Whether a name is the wanted one, in which an underscore may stand for a dash.</summary>
    public static bool IsSpelled(ReadOnlySpan<byte> name, ReadOnlySpan<byte> wanted)
    {
        if (name.Length != wanted.Length)
        {
            return false;
        }

        for (int i = 0; i < name.Length; i++)
        {
            if (AsciiText.ToLower(name[i]) != AsciiText.ToLower(wanted[i]) && (name[i] != '-' || wanted[i] != '_'))
            {
                return false;
            }
        }

        return true;
    }

    /// <summary>The received values of a header, in whose name an underscore may stand for a dash.</summary>
    public static HeaderValues ValuesOf(Run run, ValuePath path)
    {
        path = WithDashes(run, path);
        return new HeaderValues(run.Message, path.Kind, path.Name.Span);
    }

    /// <summary>The path with dashes for the underscores in its name, unless a header is really called so.</summary>
    public static ValuePath WithDashes(Run run, ValuePath path)
    {
        if (!path.Name.Span.Contains((byte)'_') || path.HeaderIn(run.Message) >= 0)
        {
            return path;
        }

        TextBuilder dashed = run.Arena.NewText();
        path.Name.Span.Replace(dashed.GetSpan(path.Name.Length), (byte)'_', (byte)'-');
        dashed.Advance(path.Name.Length);
        Text name = dashed.Finish();
        return path with { Name = name, Kind = HeaderName.Classify(name.Span) };
    }
}
