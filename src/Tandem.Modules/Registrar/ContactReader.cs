using Tandem.Modules.Usrloc;

namespace Tandem.Modules.Registrar;

/// <summary>Works out the binding that one Contact of a REGISTER asks for.</summary>
internal readonly ref struct ContactReader(
    Run run, RegistrarSettings settings, RegisterRequest request, SaveFlags flags, uint now)
{
    private readonly RegisterRequest _request = request;

    /// <summary>
    /// A binding that is not live asks for removal. Its texts lack the key and ruid. Null if all is well.
    /// </summary>
    public RegisterError? Read(Extent value, out Binding binding, out BindingTexts texts)
    {
        Message message = run.Message;
        binding = default;
        texts = default;
        if (!Contact.TryParse(message.Bytes, value, out Contact contact)
            || !SipUri.TryParse(message[contact.Uri], out _))
        {
            return RegisterError.BadContact;
        }

        texts.Uri = RewrittenContact.UriOf(run, contact.Uri);
        texts.CallId = message[message.CallId];
        texts.UserAgent = _request.UserAgent;
        texts.Path = _request.Path.Span;
        texts.Instance = message[contact.Instance];
        texts.Received = ReadReceived(contact);
        binding.ModifiedAt = binding.HeardAt = now;
        binding.CSeq = _request.CSeq;
        binding.Flags = (flags & SaveFlags.MemoryOnly) == 0 ? 0 : Binding.MemoryOnlyFlag;
        binding.BranchFlags = run.Target.Flags | (_request.PathReceived.IsEmpty ? 0 : settings.Usrloc.NatMask);
        binding.Methods = contact.Methods.IsEmpty
            ? _request.AllowedMethods
            : (uint)SipMethodName.ParseList(message[contact.Methods]);
        binding.ServerId = run.Settings.ServerId;
        binding.Socket = _request.FindSocket().Carrier;
        binding.ConnectionId = settings.Override(run, "tcpconn_id").Number is > 0 and <= int.MaxValue and var given
            ? (int)given
            : run.ConnectionId;
        binding.ShowsAdvertised = settings.ShowsAdvertisedSocket;
        return Check(texts)
            ?? ReadExpiry(contact, ref binding)
            ?? ReadQ(contact, ref binding)
            ?? ReadRegId(contact, ref binding);
    }

    private static QValue ToQ(long thousandths) => new((int)Math.Clamp(thousandths, -1, 1000));

    private RegisterError? Check(scoped in BindingTexts texts)
    {
        if (texts.Uri.Length > settings.MaxContactLength || texts.Received.Length > RegisterRequest.MaxFieldLength)
        {
            return RegisterError.LongContact;
        }

        // Each goes back into a header, between brackets or quotes.
        if (texts.Uri.ContainsAny("\r\n>"u8) || texts.Instance.ContainsAny("\r\n\"\\"u8))
        {
            return RegisterError.BadContact;
        }

        return texts.Received.ContainsAny("\r\n\"\\"u8) ? RegisterError.BadReceived : null;
    }

    private ReadOnlySpan<byte> ReadReceived(scoped in Contact contact)
    {
        if (!_request.PathReceived.IsEmpty)
        {
            MessageWriter unescaped = run.State<RegistrarState>().Received;
            unescaped.Clear();
            return Percent.TryUnescape(_request.PathReceived, unescaped) ? unescaped.Written : _request.PathReceived;
        }

        if (!contact.Received.IsEmpty)
        {
            return run.Message[contact.Received];
        }

        return settings.ReceivedAvp is { } name ? run.Avps.Read(name).Text.Span : default;
    }

    private RegisterError? ReadExpiry(in Contact contact, ref Binding binding)
    {
        long asked = settings.Override(run, "expires").TryGetNumber(out long set) && set >= 0
            ? Math.Min(set, uint.MaxValue)
            : RegisterRequest.ReadSeconds(run.Message[contact.Expires]);
        asked = asked < 0 ? _request.Expires : asked;
        if (settings.RefusesBriefInterval && asked > 0 && asked < settings.MinExpires)
        {
            return RegisterError.TooBrief;
        }

        long seconds = asked < 0 ? settings.DefaultExpires : asked;
        if (seconds > 0)
        {
            int range = asked < 0 ? settings.DefaultExpiresRange : settings.ExpiresRange;
            if (range > 0 && (flags & SaveFlags.ExactExpiry) == 0)
            {
                long most = seconds * range / 100;
                seconds = run.Server.Options.Hindsight?.SecondsGranted(run, run.Message[contact.Uri]) is { } granted
                    ? Math.Clamp(granted, seconds - most, seconds)
                    : seconds - run.Worker.Random.NextInt64(most + 1);
            }

            seconds = Math.Max(seconds, Math.Max(settings.MinExpires, 1));
            seconds = Math.Min(seconds, settings.MaxExpires > 0 ? settings.MaxExpires : int.MaxValue);
        }

        binding.ExpiresAt = Binding.After(now, seconds);
        return null;
    }

    private RegisterError? ReadQ(in Contact contact, ref Binding binding)
    {
        QValue q = ToQ(settings.DefaultQ);
        if (settings.Override(run, "q").TryGetNumber(out long set) && set is >= 0 and <= 1000)
        {
            q = ToQ(set);
        }
        else if (!contact.Q.IsEmpty && !QValue.TryParse(run.Message[contact.Q], out q))
        {
            return RegisterError.BadQ;
        }

        binding.Q = q;
        return null;
    }

    // RFC 5626 6.
    private RegisterError? ReadRegId(in Contact contact, ref Binding binding)
    {
        if (contact.Instance.IsEmpty || !contact.RegId.IsPresent)
        {
            return null;
        }

        if (settings.OutboundMode != 0 && !settings.AlwaysTakesRegId && _request.EdgeLacksOutbound)
        {
            return _request.Supports("outbound"u8) ? RegisterError.EdgeLacksOutbound : null;
        }

        if (!AsciiText.TryParseNumber(run.Message[contact.RegId], out int regId) || regId == 0)
        {
            return RegisterError.BadRegId;
        }

        binding.RegId = (uint)regId;
        return null;
    }
}
