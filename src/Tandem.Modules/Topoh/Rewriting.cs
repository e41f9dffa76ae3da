namespace Tandem.Modules.Topoh;

/// <summary>One message whose values are being masked or unmasked. A worker uses it again and again.</summary>
/// <remarks>
/// The cookie tells the way out what the way in has found. Its first letter is the direction of the message, <c>d</c>
/// towards the callee and <c>u</c> towards the caller; its second <c>i</c> for an initial request, else <c>c</c>.
/// </remarks>
internal sealed class Rewriting(TopohSettings settings)
{
    public const byte Downstream = (byte)'d';
    public const byte Upstream = (byte)'u';
    public const byte Initial = (byte)'i';
    public const byte InDialog = (byte)'c';

    private readonly MessageWriter _value = new(256);
    private readonly MessageWriter _unfolded = new(256);
    private readonly MessageWriter _result = new();
    private ListenSocket _socket = null!;

    public Message Message { get; } = new();

    public EditList Edits { get; } = new();

    /// <summary>False for what is no SIP, and for the methods whose Contact must stay as it is.</summary>
    public bool TryLoad(ReadOnlySpan<byte> data, ListenSocket socket)
    {
        _socket = socket;
        Edits.Clear();
        return Message.Load(data) == ParseError.None
            && (Message.IsRequest ? Message.Method : Message.TryGetCSeq(out CSeq cseq) ? cseq.Method : SipMethod.Other)
                is not (SipMethod.Register or SipMethod.Publish);
    }

    /// <summary>Empty if the message has grown too long. Valid until the next use.</summary>
    public ReadOnlySpan<byte> Render()
    {
        _result.Clear();
        return Edits.Render(Message.Bytes, Extent.All(Message.Bytes), _result) && _result.Length <= Message.MaxLength
            ? _result.Written
            : default;
    }

    /// <summary>Removes each header with the cookie's name, and gives the value of the last.</summary>
    public ReadOnlySpan<byte> TakeCookie()
    {
        ReadOnlySpan<byte> value = default;
        for (int i = Message.IndexOf(settings.Cookie.Span); i >= 0; i = Message.IndexOf(settings.Cookie.Span, i))
        {
            Edits.Remove(Message.Headers[i].Line);
            value = Message[Message.Headers[i].Value];
        }

        return value;
    }

    public void AddCookie(byte direction, byte kind) => Edits.Insert(
        Message.HeadersEnd, [.. settings.Cookie.Span, .. ": "u8, direction, kind, .. "h\r\n"u8]);

    public void MaskVia(Extent via)
    {
        _unfolded.Clear();
        foreach (byte letter in Message[via])
        {
            _unfolded.Write(letter is (byte)'\r' or (byte)'\n' ? (byte)' ' : letter);
        }

        _value.Clear();
        _value.Write("SIP/2.0/UDP "u8);
        WriteStart(settings.ViaParameter, settings.ViaPrefix);
        settings.Mask.Write(_unfolded.Written, _value);
        Edits.Replace(via, _value.Written);
    }

    /// <summary>Gives the Via as it now is, which is valid until the next value is changed.</summary>
    public ReadOnlySpan<byte> UnmaskVia(Extent value)
    {
        if (Via.TryParse(Message.Bytes, value, out Via via)
            && TryRead(via.FindParameter(Message.Bytes, settings.ViaParameter.Span).Value, settings.ViaPrefix)
            && Via.TryParse(_value.Written, out _))
        {
            Edits.Replace(value, _value.Written);
            return _value.Written;
        }

        return Message[value];
    }

    public void MaskUri(in NameAddress address)
    {
        _value.Clear();
        _value.Write(address.HasBrackets ? "sip:"u8 : "<sip:"u8);
        WriteStart(settings.UriParameter, settings.UriPrefix);
        settings.Mask.Write(Message[address.Uri], _value);
        _value.Write(address.HasBrackets ? default : ">"u8);
        Edits.Replace(address.Uri, _value.Written);
    }

    /// <summary>Any headers that were added to the URI stay. Gives it as it now is, valid as for a Via.</summary>
    public ReadOnlySpan<byte> UnmaskUri(Extent value)
    {
        if (SipUri.TryParse(Message.Bytes, value, out SipUri uri)
            && (!settings.ChecksUriStart || BeginsAsWritten(Message[value]))
            && TryRead(uri.FindParameter(Message.Bytes, settings.UriParameter.Span).Value, settings.UriPrefix)
            && !_value.Written.ContainsAny(" \t<>\""u8)
            && SipUri.TryParse(_value.Written, out _))
        {
            Edits.Replace(Extent.Between(value.Start, uri.Parameters.End), _value.Written);
            return _value.Written;
        }

        return Message[value];
    }

    public void UnmaskUris(HeaderKind kind, int skipped = 0)
    {
        foreach (HeaderValue value in Message.Values(kind))
        {
            if (skipped-- <= 0 && NameAddress.TryParse(Message.Bytes, value.Value, out NameAddress address))
            {
                UnmaskUri(address.Uri);
            }
        }
    }

    public void MaskCallId(Extent callId)
    {
        if (settings.MasksCallId && !callId.IsEmpty)
        {
            _value.Clear();
            _value.Write(settings.CallIdPrefix.Span);
            settings.Mask.Write(Message[callId], _value);
            Edits.Replace(callId, _value.Written);
        }
    }

    public bool IsMasked(Extent callId) => settings.MasksCallId && TryRead(callId, settings.CallIdPrefix);

    public bool TryUnmaskCallId(Extent callId)
    {
        bool isMasked = IsMasked(callId);
        if (isMasked)
        {
            Edits.Replace(callId, _value.Written);
        }

        return isMasked;
    }

    private bool BeginsAsWritten(ReadOnlySpan<byte> uri)
    {
        _value.Clear();
        _value.Write("sip:"u8);
        WriteStart(settings.UriParameter, settings.UriPrefix);
        return AsciiText.StartsWithIgnoreCase(uri, _value.Written);
    }

    private void WriteStart(Text parameter, Text prefix)
    {
        _value.Write(settings.HostOn(_socket));
        _value.Write(';');
        _value.Write(parameter.Span);
        _value.Write('=');
        _value.Write(prefix.Span);
    }

    private bool TryRead(Extent masked, Text prefix)
    {
        _value.Clear();
        return Message[masked].StartsWith(prefix.Span) && settings.Mask.TryRead(Message[masked][prefix.Length..], _value);
    }
}
