using Tandem.Modules.NatHelper;
using Tandem.Proxy.Transactions;

namespace Tandem.Modules.Dialogs;

/// <summary>All that a request within a dialog takes from it (RFC 3261 12.2.1.1).</summary>
/// <param name="From">A whole value, with its tag; so is <paramref name="To"/>.</param>
/// <param name="RouteSet">With commas between.</param>
internal sealed record RequestTarget(Text CallId, Text From, Text To, Text Contact, Text RouteSet, ListenSocket? Socket)
{
    /// <summary>A request to one party, as if from the other.</summary>
    public static RequestTarget Toward(Run run, Dialog dialog, Side side)
    {
        DialogTexts texts = dialog.Texts;
        Text Party(Side party) => run.Arena.NewText()
            .Append('<').Append(texts[party, LegPart.Uri]).Append(">;tag="u8).Append(texts[party, LegPart.Tag]).Finish();

        ListenSocket? socket = SocketAddress.TryParse(texts[side, LegPart.Socket], out SocketAddress address)
            ? run.Program.Sockets.Find(address)
            : null;
        return new RequestTarget(
            texts.CallId,
            Party(side.Other()),
            Party(side),
            texts[side, LegPart.Contact],
            texts[side, LegPart.RouteSet],
            socket);
    }

    /// <param name="headers">Whole lines.</param>
    public LocalRequest Request(Run run, Text method, long cseq, Text headers, Text body = default)
    {
        TextBuilder lines = run.Arena.NewText();
        lines.Append("To: "u8).Append(To).Append("\r\nFrom: "u8).Append(From);
        lines.Append("\r\nCSeq: "u8).AppendNumber(cseq).Append(' ').Append(method);
        lines.Append("\r\nCall-ID: "u8).Append(CallId).Append("\r\n"u8).Append(headers);
        Text all = lines.Finish().Keep();
        var request = new LocalRequest(method.Keep(), Contact, all) { Socket = Socket, Body = body.Keep() };
        return RouteSet.IsEmpty ? ToAlias(run.Arena, request) : AlongRoute(request);
    }

    // What handle_ruri_alias() would do for a party behind NAT.
    private static LocalRequest ToAlias(Arena arena, LocalRequest request)
    {
        Text uri = request.Uri;
        if (!SipUri.TryParse(uri.Span, out SipUri parts)
            || parts.FindParameter(uri.Span, "alias"u8).Value is not { IsEmpty: false } value
            || !Alias.TryParse(arena, uri.Slice(value.Start, value.Length), out Alias alias))
        {
            return request;
        }

        int start = uri.Span[..value.Start].LastIndexOf((byte)';');
        var plain = new Text([.. uri.Span[..start], .. uri.Span[value.End..]], Origin.Message);
        return request with { Uri = plain, NextHop = alias.ToUri(arena, namesUdp: false).Keep() };
    }

    private LocalRequest AlongRoute(LocalRequest request)
    {
        var message = new Message();
        message.Load([.. "BYE sip:a SIP/2.0\r\nVia: SIP/2.0/UDP a\r\nRoute: "u8, .. RouteSet.Span, .. "\r\n\r\n"u8]);
        List<Text> routes = [];
        foreach (HeaderValue value in message.Values(HeaderKind.Route))
        {
            routes.Add(new Text(message.Buffer, value.Value.Start, value.Value.Length, Origin.Message).Trim());
        }

        if (routes is not [var first, ..] || !NameAddress.TryParse(first.Span, out NameAddress address))
        {
            return request;
        }

        Text next = first.Slice(address.Uri.Start, address.Uri.Length);
        if (SipUri.TryParse(next.Span, out SipUri uri) && !uri.Lr.IsPresent)
        {
            // A strict router goes into the request line.
            routes = [.. routes[1..], new Text([(byte)'<', .. request.Uri.Span, (byte)'>'], Origin.Message)];
            request = request with { Uri = next };
        }

        byte[] joined = [.. routes.SelectMany((route, index) => (byte[])[.. index > 0 ? ", "u8 : [], .. route.Span])];
        return request with { NextHop = next, Route = new Text(joined, Origin.Message) };
    }
}
