using System.Text;

namespace Tandem.Modules.PvHeaders;

/// <summary>
/// Edits a message to have the headers of a list. Kamailio writes them all anew; here a line that would come out the
/// same stays, and with it what other modules have done to it.
/// </summary>
internal static class HeaderRewrite
{
    private const int Tag = EditTags.CollectedLines;

    // From and To have a rewrite of their own, and Content-Length follows the body.
    private static readonly HeaderNames LeftAlone = new("From,To,Content-Length");

    public static void Apply(Run run, HeaderList headers, HeaderNames skipped)
    {
        Xavp[] wanted = [.. headers.Fields.Items.Where(
            header => !skipped.Contains(header.Name) && !LeftAlone.Contains(header.Name) && !IsStale(run, header))];
        ILookup<string, Xavp> wantedByName = wanted.ToLookup(header => header.Name, HeaderNameComparer.Instance);
        ILookup<string, Header> linesByName = run.Message.Headers.ToArray()
            .ToLookup(line => run.TextOf(line.Name).ToString(), HeaderNameComparer.Instance);
        RetractEarlier(run, wantedByName);

        // Inserts at one offset keep the order in which they are made.
        foreach (IGrouping<string, Header> lines in linesByName.OrderBy(named => named.Last().Line.Start))
        {
            if (wantedByName.Contains(lines.Key))
            {
                Rewrite(run, [.. lines], wantedByName[lines.Key]);
            }
        }

        Insert(run, run.Message.HeadersEnd, wanted.Where(header => !linesByName.Contains(header.Name)));
    }

    // maxfwd lowers the count after it was collected, and writing that back would let a loop run for ever.
    private static bool IsStale(Run run, Xavp header) =>
        HeaderNameComparer.Instance.Equals(header.Name, "Max-Forwards")
        && header.Value is { IsText: true, Text.Origin: Origin.Message }
        && run.Message.TryGetMaxForwards(out int hops)
        && header.Value.Number > hops;

    // What was applied before a reset stays, unless the new list has its name too.
    private static void RetractEarlier(Run run, ILookup<string, Xavp> wanted)
    {
        foreach (Edit edit in run.Edits.WithTag(Tag))
        {
            ReadOnlySpan<byte> line = edit.Kind == EditKind.Remove ? run.Message[edit.Range] : edit.Text;
            if (wanted.Contains(Encoding.UTF8.GetString(line[..AsciiText.SkipToken(line, 0)])))
            {
                run.Edits.RetractAt(edit.Index);
            }
        }
    }

    /// <summary>Headers of one name end up together, at the place of the last.</summary>
    private static void Rewrite(Run run, Header[] lines, IEnumerable<Xavp> wanted)
    {
        bool isPinned = lines.Any(line => IsPinned(run, line));
        int next = isPinned ? 0 : StartOfLastBlock(lines);
        Remove(run, lines.AsSpan(0, next));
        var added = new List<Xavp>();
        foreach (Xavp header in wanted.Where(header => !header.Value.IsNull))
        {
            bool CanStay(Header line) => Holds(run, line, header) && (isPinned || IsTidy(run, line));
            int kept = Array.FindIndex(lines, next, CanStay);
            if (kept < 0)
            {
                added.Add(header);
                continue;
            }

            Remove(run, lines.AsSpan(next..kept));
            Insert(run, lines[kept].Line.Start, added);
            added.Clear();
            next = kept + 1;
        }

        Remove(run, lines.AsSpan(next));
        Insert(run, lines[^1].Line.End, added);
    }

    // Moving a line would lose its edits, or those that a Via is about to get. A stray CR could not be written again.
    private static bool IsPinned(Run run, Header line) =>
        line.Kind == HeaderKind.Via || run.Edits.Touches(line.Value) || !HeaderGuard.IsSafe(run.TextOf(line.Value));

    private static int StartOfLastBlock(Header[] lines)
    {
        int start = lines.Length - 1;
        while (start > 0 && lines[start - 1].Line.End == lines[start].Line.Start)
        {
            start--;
        }

        return start;
    }

    private static bool Holds(Run run, Header line, Xavp header) =>
        header.Value is { IsText: true, Text: var value }
        && value.Span.SequenceEqual(run.Message[line.Value])
        && Ascii.Equals(run.Message[line.Name], header.Name);

    private static bool IsTidy(Run run, Header line) =>
        run.Message.Bytes[line.Name.End..].StartsWith(": "u8)
        && (line.Value.IsEmpty || line.Value.Start == line.Name.End + ": "u8.Length);

    private static void Remove(Run run, ReadOnlySpan<Header> lines)
    {
        foreach (Header line in lines)
        {
            run.Edits.Remove(line.Line, Tag);
        }
    }

    // An assignment to the XAVP reaches the list unchecked.
    private static void Insert(Run run, int offset, IEnumerable<Xavp> headers)
    {
        foreach (Xavp header in headers.Where(header => !header.Value.IsNull))
        {
            Text name = run.Arena.Copy(header.Name);
            Text value = header.Value.ToText(run.Arena);

            // A line end after the value would end the headers.
            value = value[..value.Span.TrimEnd("\r\n"u8).Length];
            if (CollectedName.Admits(run, name) && HeaderGuard.Admits(run, value))
            {
                Text line = run.Arena.NewText().Append(name).Append(": "u8).Append(value).Append("\r\n"u8).Finish();
                run.Edits.Insert(offset, line.Span, tag: Tag);
            }
        }
    }
}
