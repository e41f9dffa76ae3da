using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>What a REGISTER says of all its contacts alike. A reply to one is read in the same way.</summary>
internal ref struct RegisterRequest(Run run, RegistrarSettings settings)
{
    /// <summary>The most Contact values in one request.</summary>
    public const int MaxContacts = 256;

    public const int MaxPathLength = 4096;

    /// <summary>Of a Call-ID, a User-Agent and a received address: the width of Kamailio's columns.</summary>
    public const int MaxFieldLength = 255;

    public uint CSeq { get; private set; }

    public int ContactCount { get; private set; }

    /// <summary>Whether it is <c>Contact: *</c>.</summary>
    public bool RemovesAll { get; private set; }

    /// <summary>Empty unless <c>use_path</c> is set.</summary>
    public Text Path { get; private set; }

    /// <summary>The <c>received</c> of the first Path URI, still escaped. Empty unless it is to be used.</summary>
    public ReadOnlySpan<byte> PathReceived { get; private set; }

    public readonly ReadOnlySpan<byte> UserAgent =>
        Message.ValueOf(HeaderKind.UserAgent) is { Length: > 0 and <= MaxFieldLength } name ? Message[name] : "n/a"u8;

    /// <summary>The Expires header; -1 if it is missing or is no number of 32 bits.</summary>
    public readonly long Expires => ReadSeconds(Message[Message.ValueOf(HeaderKind.Expires)]);

    public readonly uint AllowedMethods
    {
        get
        {
            SipMethod methods = SipMethod.None;
            foreach (HeaderValue name in Message.Values(HeaderKind.Allow))
            {
                methods |= SipMethodName.Parse(Message[name.Value]);
            }

            return methods == SipMethod.None ? Binding.AllMethods : (uint)methods;
        }
    }

    /// <summary>RFC 5626 6: the request came through a proxy that did not promise to keep the phone's flow.</summary>
    public readonly bool EdgeLacksOutbound => Message.TryGetSecondVia(out _) && !FirstPathHasOb();

    private readonly Message Message => run.Message;

    public static long ReadSeconds(ReadOnlySpan<byte> text) =>
        AsciiText.TryParseNumber(text, out long seconds) && seconds <= uint.MaxValue ? seconds : -1;

    public readonly bool Supports(ReadOnlySpan<byte> option) => Lists(HeaderKind.Supported, option);

    public readonly bool Requires(ReadOnlySpan<byte> option) => Lists(HeaderKind.Require, option);

    /// <summary>Checks what can be checked without the stored bindings. Null if all is well.</summary>
    public RegisterError? Read() => ReadSequence() ?? CountContacts() ?? CheckOutbound();

    public RegisterError? ReadPath()
    {
        if (!settings.UsesPath || Message.IndexOf(HeaderKind.Path) < 0)
        {
            return null;
        }

        Text path = JoinPath();
        if (path.Length > MaxPathLength
            || !PathVector.TrySplit(path, out Text first, out _)
            || !SipUri.TryParse(first.Span, out SipUri uri)
            || !uri.Lr.IsPresent)
        {
            return RegisterError.BadPath;
        }

        Path = path;
        if (settings.UsesPathReceived)
        {
            PathReceived = uri.FindParameter(first.Span, "received"u8).Value.Of(first.Span);
        }

        return settings.PathMode == 2 && !Supports("path"u8) ? RegisterError.PhoneLacksPath : null;
    }

    /// <summary>The socket that requests for the phone are to leave from.</summary>
    public readonly ListenSocket FindSocket()
    {
        Text name = settings.Override(run, "socket").Text;
        bool isFlagged = settings.SocketFlag >= 0 && (run.Flags & (1u << settings.SocketFlag)) != 0;
        if (name.IsEmpty && isFlagged && Message.IndexOf(settings.SocketHeader.Span) is >= 0 and var index)
        {
            name = run.TextOf(Message.Headers[index].Value);
        }

        return !name.IsEmpty && SocketAddress.TryParse(name, out SocketAddress address)
            ? run.Program.Sockets.Find(address) ?? run.Socket
            : run.Socket;
    }

    private RegisterError? ReadSequence()
    {
        if (Message.CallId.Length is 0 or > MaxFieldLength)
        {
            return Message.CallId.IsEmpty ? RegisterError.NoCallId : RegisterError.LongCallId;
        }

        if (!Message.TryGetCSeq(out CSeq cseq) || cseq.Number > uint.MaxValue)
        {
            return RegisterError.BadCSeq;
        }

        CSeq = (uint)cseq.Number;
        return null;
    }

    private RegisterError? CountContacts()
    {
        foreach (HeaderValue value in Message.Values(HeaderKind.Contact))
        {
            ContactCount++;
            RemovesAll |= Message[value.Value] is [(byte)'*'];
        }

        if (RemovesAll)
        {
            RegisterError? company = ContactCount > 1 ? RegisterError.StarWithOthers : null;
            return Expires != 0 ? RegisterError.StarWithExpires : company;
        }

        if (ContactCount == 0 && Message.IndexOf(HeaderKind.Contact) >= 0)
        {
            return RegisterError.BadContact;
        }

        return ContactCount > MaxContacts ? RegisterError.TooMany : null;
    }

    // As in Kamailio, a request with no Supported header at all is let through.
    private readonly RegisterError? CheckOutbound() => settings.OutboundMode switch
    {
        0 when Requires("outbound"u8) => RegisterError.ServerLacksOutbound,
        2 when Message.IndexOf(HeaderKind.Supported) >= 0 && !Supports("outbound"u8) =>
            RegisterError.PhoneLacksOutbound,
        _ => null,
    };

    private readonly Text JoinPath()
    {
        TextBuilder path = run.Arena.NewText();
        for (int at = Message.IndexOf(HeaderKind.Path); at >= 0; at = Message.IndexOf(HeaderKind.Path, at))
        {
            path.Append(path.Length > 0 ? ","u8 : default).Append(run.TextOf(Message.Headers[at].Value));
        }

        return path.Finish();
    }

    private readonly bool FirstPathHasOb() =>
        PathVector.TrySplit(run.TextOf(Message.ValueOf(HeaderKind.Path)), out Text first, out _)
        && SipUri.TryParse(first.Span, out SipUri uri)
        && uri.Ob.IsPresent;

    private readonly bool Lists(HeaderKind header, ReadOnlySpan<byte> option)
    {
        foreach (HeaderValue value in Message.Values(header))
        {
            if (AsciiText.EqualsIgnoreCase(Message[value.Value], option))
            {
                return true;
            }
        }

        return false;
    }
}
