using Tandem.Script.Variables;

namespace Tandem.Modules.NatHelper;

/// <summary>Makes the first Contact lead back to where its message came from, and follows such a Contact.</summary>
[Module("nathelper")]
internal sealed class ContactFunctions : Module
{
    private const int NothingToDo = 2;

    /// <summary>The name of the URI parameter that holds an alias.</summary>
    [Parameter("alias_name")]
    public Text AliasName { get; set; } = Text.From("alias");

    /// <summary>Makes the source the host and port of the Contact, and drops its <c>maddr</c>.</summary>
    [Function("fix_nated_contact")]
    public static bool Fix(Run run)
    {
        if (!TryFindUntouched(run, out ContactUri contact))
        {
            return false;
        }

        SipUri uri = contact.Uri;
        Parameter maddr = uri.FindParameter(run.Message.Bytes, "maddr"u8);
        TextBuilder text = run.Arena.NewText().Append(run.TextOf(Extent.Between(uri.Whole.Start, uri.Host.Start)));
        Alias.OfSource(run).WriteHostPort(text);
        AppendWithout(text, run.TextOf(Extent.All(run.Message.Bytes)), uri.HostPort.End, uri.Whole.End, maddr);
        RewrittenContact.Set(run, uri.Whole, text.Finish().Span);
        return true;
    }

    public override void Validate()
    {
        if (!AsciiText.IsToken(AliasName.Span))
        {
            throw new ConfigException($"alias_name must be one word, not `{AliasName}`");
        }
    }

    /// <summary>
    /// Ends the Contact's parameters with the source as an alias. With <paramref name="trim"/> it takes the place of
    /// the last alias.
    /// </summary>
    [Function("set_contact_alias")]
    public bool SetAlias(Run run, int trim = 0)
    {
        if (!TryFindUntouched(run, out ContactUri contact) || run.Edits.Contains(EditTags.ContactAlias))
        {
            return false;
        }

        Text message = run.TextOf(Extent.All(run.Message.Bytes));
        Parameter trimmed = trim == 0 ? default : FindAlias(message.Span, contact.Uri, isLast: true);
        TextBuilder text = run.Arena.NewText();
        AppendWithout(text, message, contact.Uri.Whole.Start, contact.ParametersEnd, trimmed);
        Alias.OfSource(run).WriteParameter(text, AliasName);
        text.Append(message[contact.ParametersEnd..contact.Uri.Whole.End]);
        RewrittenContact.Set(run, contact.Uri.Whole, text.Finish().Span);
        contact.Enclose(run.Edits);
        return true;
    }

    /// <summary>
    /// Begins the Contact's parameters with an alias: the one given, or else the source, unless the Contact names
    /// that. Gives 2 if it has nothing to add.
    /// </summary>
    [Function("add_contact_alias")]
    public int AddAlias(Run run, Text address = default, int port = 0, Text transport = default)
    {
        if (run.Message[run.Message.ValueOf(HeaderKind.Contact)] is [] or [(byte)'*'])
        {
            return NothingToDo;
        }

        bool isGiven = !address.IsEmpty || port != 0;
        Alias alias = Alias.OfSource(run);
        if ((isGiven && !TryReadAlias(run, address, port, transport, out alias))
            || !TryFindUntouched(run, out ContactUri contact))
        {
            return -1;
        }

        if (!isGiven && NamesSource(run, contact.Uri))
        {
            return NothingToDo;
        }

        TextBuilder text = run.Arena.NewText();
        alias.WriteParameter(text, AliasName);
        run.Edits.Insert(contact.Uri.HostPort.End, text.Finish().Span, Placement.First, EditTags.ContactAlias);
        contact.Enclose(run.Edits);
        return 1;
    }

    /// <summary>
    /// Takes the first alias out of the Request-URI, or with <paramref name="mode"/> 1 the last, and makes it
    /// <c>$du</c>. Gives 2 if there is none.
    /// </summary>
    [Function("handle_ruri_alias")]
    public int FollowAlias(Run run, int mode = 0)
    {
        Text uri = run.Target.Uri;
        if (!run.TryParseUri(out SipUri parts))
        {
            return run.Fail($"`{uri}` is not a URI");
        }

        Parameter found = FindAlias(uri.Span, parts, isLast: mode != 0);
        if (!found.IsPresent)
        {
            return NothingToDo;
        }

        if (!Alias.TryParse(run.Arena, uri.Slice(found.RawValue.Start, found.RawValue.Length), out Alias alias))
        {
            return run.Fail($"the alias in `{uri}` is not `host~port~transport`");
        }

        TextBuilder rest = run.Arena.NewText();
        AppendWithout(rest, uri, 0, uri.Length, found);
        run.Target.DestinationUri = alias.ToUri(run.Arena, namesUdp: false);
        return run.SetUri(rest.Finish()) ? 1 : -1;
    }

    /// <summary>Writes the alias that the Contact came with to a variable, as a URI.</summary>
    [Function("set_alias_to_pv")]
    public bool ReadAlias(Run run, WritableVariable target) =>
        ContactUri.TryFindFirst(run.Message, out ContactUri contact)
        && Alias.TryParse(
            run.Arena, run.TextOf(FindAlias(run.Message.Bytes, contact.Uri, isLast: false).RawValue), out Alias alias)
        && target.Set(run, alias.ToUri(run.Arena, namesUdp: true));

    private static bool TryFindUntouched(Run run, out ContactUri contact)
    {
        if (RewrittenContact.Exists(run))
        {
            run.Error("the Contact has been rewritten already");
            contact = default;
            return false;
        }

        return ContactUri.TryFindFirst(run.Message, out contact);
    }

    private static bool TryReadAlias(Run run, Text address, int port, Text name, out Alias alias)
    {
        Transport transport = TransportName.Parse(name.Span);
        bool isValid = IpAddress.TryParse(address.Span, out IpAddress parsed)
            && port is > 0 and <= ushort.MaxValue
            && transport is not (Transport.None or Transport.Other);
        if (!isValid)
        {
            run.Error($"an alias needs an IP address, a port and a transport, not `{address}`, {port} and `{name}`");
        }

        alias = Alias.Of(run.Arena, parsed, port, transport);
        return isValid;
    }

    // As in Kamailio, a URI without a transport is not taken to name UDP (flows/own/nathelper/contacts).
    private static bool NamesSource(Run run, in SipUri uri) =>
        IpAddress.TryParse(run.Message[uri.Host], out IpAddress host)
        && host == run.Source.Address
        && (uri.Port == 0 ? Transport.Udp.DefaultPort() : uri.Port) == run.Source.Port
        && uri.Transport == run.Socket.Transport;

    private static void AppendWithout(TextBuilder text, Text whole, int start, int end, Parameter omitted)
    {
        if (omitted.IsPresent)
        {
            text.Append(whole[start..whole.Span[..omitted.Name.Start].LastIndexOf((byte)';')]);
            start = omitted.Whole.End;
        }

        text.Append(whole[start..end]);
    }

    private Parameter FindAlias(ReadOnlySpan<byte> text, in SipUri uri, bool isLast)
    {
        Parameter found = default;
        foreach (Parameter parameter in new ParameterList(text, uri.Parameters))
        {
            if (parameter.HasValue && parameter.Name.Of(text).SequenceEqual(AliasName.Span))
            {
                found = isLast || !found.IsPresent ? parameter : found;
            }
        }

        return found;
    }
}
