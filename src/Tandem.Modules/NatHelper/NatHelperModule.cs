using Tandem.Modules.Core;
using Tandem.Script.Operands;

namespace Tandem.Modules.NatHelper;

/// <summary>Notes where a REGISTER really came from, and counts Record-Routes.</summary>
[Module("nathelper", About = "Detects phones behind NAT, mends their Contact and SDP, and keeps their NAT open.")]
internal sealed class NatHelperModule
{
    private AvpName? _receivedAvp;

    /// <summary>The number of Record-Route values.</summary>
    [Variable("rr_count")]
    public static Value RecordRoutes(Run run)
    {
        HeaderValues values = run.Message.Values(HeaderKind.RecordRoute);
        int count = 0;
        while (values.MoveNext())
        {
            count++;
        }

        return count;
    }

    /// <summary>How many of them the last proxy added: 0, 1, or 2 if the first has <c>r2</c>.</summary>
    [Variable("rr_top_count")]
    public static Value TopRecordRoutes(Run run)
    {
        HeaderValues values = run.Message.Values(HeaderKind.RecordRoute);
        if (!values.MoveNext())
        {
            return 0;
        }

        return NameAddress.TryParse(run.Message.Bytes, values.Current.Value, out NameAddress top)
            && SipUri.TryParse(run.Message.Bytes, top.Uri, out SipUri uri)
                ? uri.R2.IsPresent ? 2 : 1
                : Value.Null;
    }

    /// <summary><c>rewrite_contact[n]</c>: a Contact, from 1, with the source as its host and port.</summary>
    [Select("nathelper")]
    public static Parsed<Operand> SelectContact(SelectSite site)
    {
        if (site.Steps is not [_, var step, { Name: null, Number: var number }, ..] || !step.Is("rewrite_contact"))
        {
            return site.Unknown;
        }

        SelectPart? part = Select.Words(site.Steps.AsSpan(3)) switch
        {
            [] => Select.Whole,
            ["nameaddr", ..] => AddressParts.OfNameAddress(site.Steps.AsSpan(4)),
            _ => null,
        };
        return Select.Of(site, run => WithSource(run, number), part);
    }

    /// <summary>
    /// Adds the source to each Contact as <c>received</c>: to the header, or with <paramref name="inUri"/> to the URI,
    /// which only works for UDP.
    /// </summary>
    [Function("add_rcv_param", Routes.Request)]
    public static bool AddReceived(Run run, int inUri = 0)
    {
        if (inUri != 0 && run.Socket.Transport != Transport.Udp)
        {
            run.Error("a URI parameter cannot hold the transport of a source that is not UDP");
            return false;
        }

        ReadOnlySpan<byte> quote = inUri == 0 ? "\""u8 : default;
        Text source = SourceUri(run);
        Text parameter = run.Arena.NewText().Append(";received="u8).Append(quote).Append(source).Append(quote).Finish();
        foreach (HeaderValue value in run.Message.Values(HeaderKind.Contact))
        {
            if (NameAddress.TryParse(run.Message.Bytes, value.Value, out NameAddress contact)
                && run.Message[contact.Uri] is not [(byte)'*'])
            {
                run.Edits.Insert(inUri == 0 ? contact.Whole.End : contact.Uri.End, parameter.Span, Placement.Last);
            }
        }

        return true;
    }

    /// <summary>The AVP that <c>fix_nated_register</c> sets. The registrar's must be the same.</summary>
    [Parameter("received_avp")]
    public void SetReceivedAvp(ParameterSite site) =>
        _receivedAvp = site.Text().IsEmpty ? null : site.Parse<AvpName>();

    /// <summary>Puts the source in <c>received_avp</c> as a URI, to which the registrar then sends calls.</summary>
    [Function("fix_nated_register", Routes.Request)]
    public int FixRegister(Run run)
    {
        if (_receivedAvp is not { } name)
        {
            return run.Fail("nathelper's `received_avp` is not set");
        }

        run.Avps.Push(name, SourceUri(run));
        return 1;
    }

    private static Text SourceUri(Run run) => Alias.OfSource(run).ToUri(run.Arena, namesUdp: false);

    private static Value WithSource(Run run, int number)
    {
        Message message = run.Message;
        foreach (HeaderValue value in message.Values(HeaderKind.Contact))
        {
            if (--number == 0 && ContactUri.TryParse(message, value.Value, out ContactUri contact))
            {
                Extent replaced = contact.Uri.HostPort;
                TextBuilder text = run.Arena.NewText();
                text.Append(run.TextOf(Extent.Between(value.Value.Start, replaced.Start)));
                Alias.OfSource(run).WriteHostPort(text);
                return text.Append(run.TextOf(Extent.Between(replaced.End, value.Value.End))).Finish();
            }
        }

        return Text.Empty;
    }
}
