namespace Tandem.Modules.Pv;

/// <summary>From or To as a function such as <c>subst()</c> rewrote it, URI and all.</summary>
/// <param name="EditIndex">That function's edit.</param>
/// <param name="Line">The header with that edit made; the other extents refer to it.</param>
/// <param name="Written">What the edit wrote.</param>
internal readonly record struct RewrittenParty(int EditIndex, Text Line, Extent Written, NameAddress Address)
{
    public Text Uri => Line.Slice(Address.Uri.Start, Address.Uri.Length);

    /// <summary>The last edit that replaced all of a received URI, unless it has a given tag.</summary>
    public static RewrittenParty? Find(Run run, HeaderKind kind, Extent uri, int exceptTag)
    {
        Extent line = run.Message.Headers[run.Message.IndexOf(kind)].Line;
        Edit last = default;
        foreach (Edit edit in run.Edits)
        {
            bool rewrites = edit.Kind == EditKind.Replace && edit.Range.Contains(uri) && line.Contains(edit.Range);
            last = rewrites && edit.Order >= last.Order ? edit : last;
        }

        if (last.Kind != EditKind.Replace || last.Tag == exceptTag)
        {
            return null;
        }

        Text text = run.Arena.NewText()
            .Append(run.TextOf(Extent.Between(line.Start, last.Range.Start)))
            .Append(last.Text, Origin.Message)
            .Append(run.TextOf(Extent.Between(last.Range.End, line.End)))
            .Finish();
        var written = new Extent(last.Range.Start - line.Start, last.Text.Length);
        return new HeaderScanner(text.Span, 0).TryRead(out Header header)
            && NameAddress.TryParse(text.Span, header.Value, out NameAddress address)
            && written.Contains(address.Uri)
                ? new RewrittenParty(last.Index, text, written, address)
                : null;
    }

    /// <summary>Changes a part of <see cref="Line"/> within that edit. False if the edit did not write it.</summary>
    public bool TryReplace(Run run, Extent part, Text text)
    {
        if (!Written.Contains(part))
        {
            return false;
        }

        run.Edits.Amend(EditIndex, Line.Span[Written.Start..part.Start]);
        run.Edits.Extend(text.Span);
        run.Edits.Extend(Line.Span[part.End..Written.End]);
        return true;
    }
}
