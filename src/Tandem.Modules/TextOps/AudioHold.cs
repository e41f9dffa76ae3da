namespace Tandem.Modules.TextOps;

/// <summary>How a stream is put on hold. The values are the return codes of <c>is_audio_on_hold()</c>.</summary>
internal enum HoldKind
{
    None = -1,

    /// <summary>RFC 2543 B.5.</summary>
    ZeroAddress = 1,

    /// <summary>RFC 3264 8.4.</summary>
    Direction = 2,
}

/// <summary>Finds the first audio stream that is on hold, in an SDP body or in the SDP parts of a body.</summary>
internal static class AudioHold
{
    public static HoldKind Find(Message message)
    {
        ReadOnlySpan<byte> text = message.Bytes;
        if (!Multipart.TryFind(message, out Multipart multipart))
        {
            return Sdp.TryFind(message, out Extent sdp) ? Find(text, sdp) : HoldKind.None;
        }

        foreach (BodyPart part in multipart.Parts(text))
        {
            bool isSdp = ContentType.TryParse(text, part.Type, out ContentType type) && type.IsSdp(text);
            if (isSdp && Find(text, part.Content) is not HoldKind.None and var kind)
            {
                return kind;
            }
        }

        return HoldKind.None;
    }

    private static HoldKind Find(ReadOnlySpan<byte> text, Extent sdp)
    {
        Section session = default;
        Section section = default;
        foreach (SdpLine line in new SdpLines(text, sdp))
        {
            if (line.Type == 'm')
            {
                if (section.Hold is not HoldKind.None)
                {
                    break;
                }

                session = line.Media == 0 ? section : session;
                section = new Section { Address = session.Address, IsSessionHeld = session.IsHeld };
            }

            section.Read(text, line);
        }

        return section.Hold;
    }

    private enum Address
    {
        Missing,
        Zero,
        Other,
    }

    /// <summary>What the lines of the session, or of one of its media, say about hold.</summary>
    private struct Section
    {
        private bool _isAudio;
        private bool _hasDiscardPort;
        private bool _trickles;

        public Address Address { get; set; }

        /// <summary>As in Kamailio, a stream's own <c>sendrecv</c> does not lift it.</summary>
        public bool IsSessionHeld { get; init; }

        public bool IsHeld { get; private set; }

        public readonly HoldKind Hold => this switch
        {
            { _isAudio: false } or { Address: Address.Missing } => HoldKind.None,
            { IsHeld: true } => HoldKind.Direction,

            // RFC 8840 4.1.1: port 9 at 0.0.0.0 only says that the candidates are still to come.
            { Address: Address.Zero } when !(_hasDiscardPort && _trickles) => HoldKind.ZeroAddress,
            { IsSessionHeld: true } => HoldKind.Direction,
            _ => HoldKind.None,
        };

        public void Read(ReadOnlySpan<byte> text, SdpLine line)
        {
            ReadOnlySpan<byte> value = line.Value.Of(text);
            switch (line.Type)
            {
                case 'm':
                    _isAudio = Sdp.Field(text, line.Value, 0).Of(text).SequenceEqual("audio"u8);
                    _hasDiscardPort = Sdp.Field(text, line.Value, 1).Of(text).SequenceEqual("9"u8);
                    break;
                case 'c':
                    bool isZero = Sdp.Field(text, line.Value, 2).Of(text).SequenceEqual("0.0.0.0"u8);
                    Address = isZero ? Address.Zero : Address.Other;
                    break;
                case 'a':
                    IsHeld |= AsciiText.EqualsIgnoreCase(value, "sendonly"u8);
                    IsHeld |= AsciiText.EqualsIgnoreCase(value, "inactive"u8);
                    _trickles |= value.StartsWith("ice-options:"u8) && value.IndexOf("trickle"u8) >= 0;
                    break;
            }
        }
    }
}
