using Tandem.Script.Binding;

namespace Tandem.Modules.Topoh;

[Module("topoh", About = "Hides the network behind the server, by masking Via, Record-Route, Contact and Call-ID.")]

// Kamailio too calls no KEMI function from a native config.
[NoEffect("event_callback")]
internal sealed class TopohSettings(Scope scope) : Module
{
    /// <summary>The secret of the mask. Servers that share calls need the same.</summary>
    [Parameter("mask_key")]
    public Text Key { get; set; } = Text.From(Mask.DefaultKey);

    /// <summary>
    /// The 64 letters of a Kamailio's mask, which count in place of <c>mask_key</c>, to share calls with it. Tandem's own.
    /// </summary>
    [Parameter("mask_alphabet")]
    public Text Alphabet { get; set; }

    /// <summary>The host in masked values, which is never sent to. If empty, the public address of the socket.</summary>
    [Parameter("mask_ip")]
    public Text Host { get; set; } = Text.From("127.0.0.8");

    /// <summary>Whether the callee sees a masked Call-ID.</summary>
    [Parameter("mask_callid")]
    public bool MasksCallId { get; set; }

    /// <summary>The header and Via parameter that carry a message's direction through the script.</summary>
    [Parameter("mask_cookie")]
    public Text Cookie { get; set; } = Text.From("TH");

    /// <summary>With 1, the Contact of a 3xx is not masked.</summary>
    [Parameter("mask_mode", Min = 0, Max = 1)]
    public int MaskMode { get; set; }

    /// <summary>The URI parameter that holds a mask.</summary>
    [Parameter("uparam_name")]
    public Text UriParameter { get; set; } = Text.From("line");

    /// <summary>What its value begins with.</summary>
    [Parameter("uparam_prefix")]
    public Text UriPrefix { get; set; } = Text.From("sr-");

    /// <summary>The Via parameter that holds a mask.</summary>
    [Parameter("vparam_name")]
    public Text ViaParameter { get; set; } = Text.From("branch");

    /// <summary>What its value begins with.</summary>
    [Parameter("vparam_prefix")]
    public Text ViaPrefix { get; set; } = Text.From("z9hG4bKsr-");

    /// <summary>What a masked Call-ID begins with.</summary>
    [Parameter("callid_prefix")]
    public Text CallIdPrefix { get; set; } = Text.From("!!:");

    /// <summary>
    /// Unmasks only a URI that begins exactly as it was written, with <c>mask_ip</c> and the parameter.
    /// </summary>
    [Parameter("uri_prefix_checks")]
    public bool ChecksUriStart { get; set; }

    public Mask Mask => field ??= Alphabet.IsEmpty
        ? Mask.OfKey(Key)
        : Mask.OfAlphabet(Alphabet)
            ?? throw new ConfigException("mask_alphabet must have each letter and digit, `.` and `-` once");

    public override void Validate()
    {
        scope.AddSecret(Key.ToString());
        scope.AddSecret(Alphabet.ToString());
        _ = Mask;
        if (!AsciiText.IsToken(Cookie.Span)
            || !AsciiText.IsToken(UriParameter.Span)
            || !AsciiText.IsToken(ViaParameter.Span))
        {
            throw new ConfigException("mask_cookie, uparam_name and vparam_name must each be one word");
        }

        foreach (Text part in (ReadOnlySpan<Text>)[Host, UriPrefix, ViaPrefix, CallIdPrefix])
        {
            if (part.Span.ContainsAnyExceptInRange((byte)'!', (byte)'~') || part.Span.ContainsAny("<>\";,"u8))
            {
                throw new ConfigException($"`{part}` cannot stand in a masked value: it holds a space or one of <>\";,");
            }
        }
    }

    public ReadOnlySpan<byte> HostOn(ListenSocket socket) => Host.IsEmpty ? socket.PublicHost.Span : Host.Span;
}
