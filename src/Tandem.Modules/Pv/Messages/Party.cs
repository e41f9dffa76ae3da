namespace Tandem.Modules.Pv;

/// <summary>Rewrites the parts of From or To. Of two assignments to one part, the later counts.</summary>
/// <param name="firstTag">The first of the four edit tags that belong to this header.</param>
internal sealed class Party(HeaderKind kind, int firstTag)
{
    private readonly int _uriTag = firstTag;
    private readonly int _userTag = firstTag + 1;
    private readonly int _hostTag = firstTag + 2;
    private readonly int _nameTag = firstTag + 3;

    public static Party From { get; } = new(HeaderKind.From, EditTags.FromParts);

    public static Party To { get; } = new(HeaderKind.To, EditTags.ToParts);

    /// <summary>Has no parts if the header is missing or malformed.</summary>
    public NameAddress Read(Run run)
    {
        bool isValid = kind == HeaderKind.From
            ? run.Message.TryGetFrom(out NameAddress address)
            : run.Message.TryGetTo(out address);
        return isValid ? address : default;
    }

    public bool SetUri(Run run, Value value)
    {
        if (!TryPrepare(run, value, isOptional: false, out NameAddress address, out Text uri))
        {
            return false;
        }

        run.Edits.Retract(_userTag);
        run.Edits.Retract(_hostTag);
        AssignUri(run, address, uri);
        return true;
    }

    public bool SetUser(Run run, Value value)
    {
        if (!TryPrepare(run, value, isOptional: true, out NameAddress address, out Text user)
            || !TryParseUri(run, address, out Text text, out SipUri uri))
        {
            return false;
        }

        if (!uri.IsSip || (!uri.User.IsEmpty && !user.IsEmpty))
        {
            ReplaceInUri(run, address, text, run.Settings.Interpret(uri).Subscriber, user, _userTag);
            return true;
        }

        // The at sign comes and goes with the user.
        Text userinfo = user.IsEmpty ? user : run.Arena.NewText().Append(user).Append('@').Finish();
        ReplaceInUri(run, address, text, Extent.Between(uri.SchemeName.End + 1, uri.Host.Start), userinfo, _userTag);
        return true;
    }

    public bool SetHost(Run run, Value value)
    {
        if (!TryPrepare(run, value, isOptional: false, out NameAddress address, out Text host)
            || !TryParseUri(run, address, out Text text, out SipUri uri))
        {
            return false;
        }

        if (uri.Host.IsEmpty)
        {
            run.Error($"`{text}` has no host to replace");
            return false;
        }

        ReplaceInUri(run, address, text, uri.Host, host, _hostTag);
        return true;
    }

    public bool SetName(Run run, Value value)
    {
        if (!TryPrepare(run, value, isOptional: true, out NameAddress address, out Text name))
        {
            return false;
        }

        // As in Kamailio, an empty name leaves its space, and null does not.
        Text lead = value.IsNull ? name : run.Arena.NewText().Append(name).Append(' ').Finish();
        run.Edits.Retract(_nameTag);
        if (Rewritten(run, address) is { } rewritten && TryRename(run, rewritten, lead))
        {
            return true;
        }

        if (!address.Display.IsEmpty)
        {
            int end = value.IsNull ? AsciiText.SkipSpace(run.Message.Bytes, address.Display.End) : address.Display.End;
            run.Edits.Replace(Extent.Between(address.Display.Start, end), name.Span, _nameTag);
        }
        else if (!address.HasBrackets)
        {
            SetNameOfBareUri(run, address, lead);
        }
        else if (!lead.IsEmpty)
        {
            // Unlike an insert in front of it, this overlaps any other edit of the whole value.
            run.Edits.Replace(new Extent(address.Address.Start, 1), lead.Span, _nameTag);
            run.Edits.Extend("<"u8);
        }

        return true;
    }

    private static void Replace(Run run, Extent range, Text text, int tag)
    {
        run.Edits.Retract(tag);
        run.Edits.Replace(range, text.Span, tag);
    }

    /// <summary>RFC 3261 20.10: a URI after a name, or with one of these signs, must be in brackets.</summary>
    /// <param name="lead">Any name, with the space after it.</param>
    private static Text Enclose(Run run, Text lead, Text uri) =>
        lead.IsEmpty && (uri.Span.Contains((byte)'<') || !uri.Span.ContainsAny(";,?"u8))
            ? uri
            : run.Arena.NewText().Append(lead).Append('<').Append(uri).Append('>').Finish();

    private static bool TryRename(Run run, in RewrittenParty party, Text lead)
    {
        NameAddress address = party.Address;
        return address.HasBrackets
            ? party.TryReplace(run, Extent.Between(address.Address.Start, address.Uri.Start - 1), lead)
            : party.TryReplace(run, address.Uri, Enclose(run, lead, party.Uri));
    }

    // The name, the brackets and the URI become one edit, which holds or falls whole.
    private void SetNameOfBareUri(Run run, in NameAddress address, Text lead)
    {
        (Text Lead, Text Uri)? assigned = Assigned(run, address);
        if (lead.IsEmpty && assigned is null)
        {
            return;
        }

        Text uri = assigned?.Uri ?? WithAssignedParts(run, address.Uri);
        run.Edits.Retract(_userTag);
        run.Edits.Retract(_hostTag);
        Replace(run, address.Uri, Enclose(run, lead, uri), _uriTag);
    }

    private Text WithAssignedParts(Run run, Extent uri)
    {
        TextBuilder text = run.Arena.NewText();
        int position = uri.Start;
        foreach (int tag in (ReadOnlySpan<int>)[_userTag, _hostTag])
        {
            foreach (Edit part in run.Edits.WithTag(tag))
            {
                text.Append(run.TextOf(Extent.Between(position, part.Range.Start))).Append(part.Text, Origin.Message);
                position = part.Range.End;
            }
        }

        return text.Append(run.TextOf(Extent.Between(position, uri.End))).Finish();
    }

    private RewrittenParty? Rewritten(Run run, in NameAddress address) =>
        RewrittenParty.Find(run, kind, address.Uri, exceptTag: _uriTag);

    private void AssignUri(Run run, in NameAddress address, Text uri)
    {
        if (Rewritten(run, address) is { } party)
        {
            party.TryReplace(run, party.Address.Uri, party.Address.HasBrackets ? uri : Enclose(run, Text.Empty, uri));
            return;
        }

        Text text = address.HasBrackets ? uri : Enclose(run, Assigned(run, address)?.Lead ?? Text.Empty, uri);
        Replace(run, address.Uri, text, _uriTag);
    }

    private Text? AssignedUri(Run run, in NameAddress address) =>
        Rewritten(run, address)?.Uri ?? Assigned(run, address)?.Uri;

    /// <summary>The URI that was last assigned, with the name that it was given if it came without brackets.</summary>
    private (Text Lead, Text Uri)? Assigned(Run run, in NameAddress address)
    {
        foreach (Edit edit in run.Edits.WithTag(_uriTag))
        {
            Text text = run.Arena.Copy(edit.Text, Origin.Message);
            int open = !address.HasBrackets && edit.Text.EndsWith((byte)'>') ? edit.Text.LastIndexOf((byte)'<') : -1;
            return open < 0 ? (Text.Empty, text) : (text[..open], text[(open + 1)..^1]);
        }

        return null;
    }

    private bool TryPrepare(Run run, Value value, bool isOptional, out NameAddress address, out Text text)
    {
        address = Read(run);
        text = value.ToText(run.Arena);
        if (address.Uri.IsEmpty)
        {
            run.Error($"the message has no valid {kind} header");
            return false;
        }

        if (text.IsEmpty && !isOptional)
        {
            run.Error($"the URI and the host in {kind} cannot be removed");
            return false;
        }

        return HeaderGuard.Admits(run, text);
    }

    /// <summary>Reads the URI that was assigned, or else the message's.</summary>
    private bool TryParseUri(Run run, in NameAddress address, out Text text, out SipUri uri)
    {
        text = AssignedUri(run, address) ?? run.TextOf(address.Uri);
        if (!SipUri.TryParse(text.Span, out uri))
        {
            run.Error($"`{text}` in {kind} is not a valid URI");
            return false;
        }

        return true;
    }

    private void ReplaceInUri(Run run, in NameAddress address, Text uri, Extent part, Text text, int tag)
    {
        if (AssignedUri(run, address) is not null)
        {
            Text whole = run.Arena.NewText().Append(uri[..part.Start]).Append(text).Append(uri[part.End..]).Finish();
            AssignUri(run, address, whole);
        }
        else
        {
            Replace(run, part with { Start = address.Uri.Start + part.Start }, text, tag);
        }
    }
}
