namespace Tandem.Modules.PvHeaders;

/// <summary>Finds From or To in a list, and gives a request its name and URI. The request's parameters stay.</summary>
internal sealed class CollectedParty(HeaderKind kind, int tag)
{
    public static CollectedParty From { get; } = new(HeaderKind.From, EditTags.CollectedFrom);

    public static CollectedParty To { get; } = new(HeaderKind.To, EditTags.CollectedTo);

    public string Name { get; } = kind.ToString();

    public PartyValue Read(HeaderList? headers) => new(headers?.Find(Name)?.Value.Text ?? Text.Empty);

    /// <summary>As in Kamailio, the last counts if the script has added a second.</summary>
    public void Apply(Run run, HeaderList headers, HeaderNames skipped)
    {
        if (skipped.Contains(Name) || headers.Find(Name, -1) is not { Value.IsNull: false } header)
        {
            return;
        }

        run.Edits.Retract(tag);
        Extent line = run.Message.ValueOf(kind);
        var wanted = new PartyValue(header.Value.Text);
        if (header.Value.Text == run.TextOf(line))
        {
            return;
        }

        if (!wanted.IsValid || !NameAddress.TryParse(run.Message.Bytes, line, out NameAddress old))
        {
            run.Error($"{Name} is left as it is: it is malformed, or `{header.Value}` is");
        }
        else if (!run.Scope.Modules.IsLoaded("uac"))
        {
            run.Error($"{Name} is left as it is: changing it needs the module uac");
        }
        else if (wanted.Address != run.TextOf(old.Address) && HeaderGuard.Admits(run, wanted.Address))
        {
            Rewrite(run, old, wanted);
        }
    }

    // Only the parts that differ are written, so that an assignment to `$fn` or `$fU` holds for the others.
    private void Rewrite(Run run, in NameAddress old, in PartyValue wanted)
    {
        Text uri = wanted.Uri.Text;

        // Kamailio adds a space to the one that already follows a name.
        Text opening = run.Arena.NewText().Append(wanted.Lead).Append(wanted.Lead.IsEmpty ? "<"u8 : " <"u8).Finish();
        if (!old.HasBrackets)
        {
            // RFC 3261 20.10.
            bool needsBrackets = !wanted.Lead.IsEmpty || uri.Span.ContainsAny(",;?"u8);
            Text address = needsBrackets ? run.Arena.NewText().Append(opening).Append(uri).Append('>').Finish() : uri;
            run.Edits.Replace(old.Address, address.Span, tag);
            return;
        }

        // The space that a new name brings is added to whatever followed the old one.
        bool keepsGap = !old.Display.IsEmpty && !wanted.Lead.IsEmpty;
        Text lead = keepsGap ? wanted.Lead : opening;
        int end = keepsGap ? old.Display.End : old.Uri.Start;
        int same = lead.Span.StartsWith(run.Message[old.Display]) ? old.Display.Length : 0;
        run.Edits.Replace(Extent.Between(old.Address.Start + same, end), lead.Span[same..], tag);
        if (uri != run.TextOf(old.Uri))
        {
            ReplaceUri(run, old.Uri, uri.Span);
        }
    }

    private void ReplaceUri(Run run, Extent old, ReadOnlySpan<byte> uri)
    {
        int host = uri.IndexOf((byte)'@') + 1;
        int sameHead = host > 0 && run.Message[old].StartsWith(uri[..host]) ? host : 0;
        int sameTail = host > sameHead && run.Message[old].EndsWith(uri[(host - 1)..]) ? uri.Length - host + 1 : 0;
        run.Edits.Replace(Extent.Between(old.Start + sameHead, old.End - sameTail), uri[sameHead..^sameTail], tag);
    }
}
