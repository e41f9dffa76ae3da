namespace Tandem.Modules.RtpEngine;

/// <summary>
/// The flags of a function, sorted into the keys of an ng command. As in Kamailio, one that is not known here goes to
/// the relay as it is: a word in <c>flags</c>, and a <c>key=value</c> as a key. Its texts end with the run.
/// </summary>
internal sealed class NgFlags
{
    // The bits of a transport, which index its name.
    private const int Secure = 1;
    private const int Feedback = 2;
    private const int Dtls = 4;

    private static readonly Text[] Transports =
    [
        .. new[]
        {
            "RTP/AVP", "RTP/SAVP", "RTP/AVPF", "RTP/SAVPF", "UDP/TLS/RTP/SAVP", "UDP/TLS/RTP/SAVP",
            "UDP/TLS/RTP/SAVPF", "UDP/TLS/RTP/SAVPF",
        }.Select(name => Text.From(name)),
    ];

    // Each is written `prefix=item` or `prefix-item`, and adds the item to a list.
    private static readonly (Text Prefix, ListName List)[] Prefixes =
    [
        ListFlag("replace"), ListFlag("rtcp-mux"), ListFlag("SDES"), ListFlag("T.38"), ListFlag("from-tags"),
        (Text.From("T38"), new ListName(Text.From("T.38"))), (Text.From("transcode"), CodecFlag("transcode").List),
        CodecFlag("transcode"), CodecFlag("strip"), CodecFlag("offer"), CodecFlag("mask"), CodecFlag("set"),
        CodecFlag("except"), CodecFlag("accept"), CodecFlag("consume"),
    ];

    private static readonly ListName Flags = new(Text.From("flags"));
    private static readonly ListName Direction = new(Text.From("direction"));
    private static readonly Text OldDeleteDelay = Text.From("delete delay");

    private readonly List<(ListName List, Text Item)> _items = [];
    private readonly List<(Text Key, Value Value)> _members = [];
    private int? _transport;

    /// <summary>All the flags, if the relay is to read them itself.</summary>
    public Text? Unread { get; private init; }

    /// <summary>Says which Via's branch to send; null for none.</summary>
    public Text? ViaBranch { get; private set; }

    /// <summary>These four take the place of the message's, unless they are empty.</summary>
    public Text CallId { get; private set; }

    public Text FromTag { get; private set; }

    public Text ToTag { get; private set; }

    public IpAddress? ReceivedFrom { get; private set; }

    public bool IncludesToTag { get; private set; }

    /// <summary>The command is about the from-tag's party alone.</summary>
    public bool IsDirectional { get; private set; }

    public bool ForcesAnswer { get; private set; }

    /// <param name="viaBranch">Unless it is empty, the flags are left for the relay to read.</param>
    public static Parsed<NgFlags> Parse(Text text, Text viaBranch)
    {
        if (!viaBranch.IsEmpty)
        {
            Text? via = viaBranch.Span.SequenceEqual("none"u8) ? null : viaBranch;
            return FlagWords.CheckForRelay(text)
                ?? (Parsed<NgFlags>)new NgFlags { Unread = text, ViaBranch = via, IncludesToTag = true };
        }

        if (!FlagWords.Split(text).TryGet(out List<FlagWord>? words, out Refusal? refusal))
        {
            return refusal;
        }

        var flags = new NgFlags();
        foreach (FlagWord word in words.Where(word => !word.Key.IsEmpty))
        {
            if (!flags.TryAddItem(word) && !flags.Take(word))
            {
                return new Refusal($"the flag `{word.Key}` needs a value, and {Describe(word.Value)}");
            }
        }

        return flags;
    }

    public void AddFlag(Text flag) => _items.Add((Flags, flag));

    public void WriteTo(BencodeWriter writer)
    {
        _members.ForEach(member => writer.Write(member.Key.Span, member.Value));
        WriteLists(writer, isCodec: false);
        if (_items.Exists(item => item.List.IsCodec))
        {
            writer.Write("codec"u8);
            writer.BeginDictionary();
            WriteLists(writer, isCodec: true);
            writer.End();
        }

        if (_transport is { } transport)
        {
            writer.Write("transport-protocol"u8, Transports[transport]);
        }

        if (Unread is { } unread)
        {
            writer.Write("rtpp-flags"u8, unread);
        }
    }

    private static string Describe(Text? value) => value is { IsEmpty: false } ? $"`{value}` will not do" : "has none";

    private static (Text Prefix, ListName List) ListFlag(string name) =>
        (Text.From(name), new ListName(Text.From(name)));

    private static (Text Prefix, ListName List) CodecFlag(string name) =>
        (Text.From($"codec-{name}"), new ListName(Text.From(name), IsCodec: true));

    private void WriteLists(BencodeWriter writer, bool isCodec)
    {
        foreach (var list in _items.Where(item => item.List.IsCodec == isCodec).GroupBy(item => item.List))
        {
            writer.WriteList(list.Key.Name.Span, list.Select(item => item.Item));
        }
    }

    private bool TryAddItem(FlagWord word)
    {
        foreach ((Text prefix, ListName list) in Prefixes)
        {
            Text rest = word.Key.Span.StartsWith(prefix.Span) ? word.Key[prefix.Length..] : word.Key;
            Text item = rest.IsEmpty ? word.Value ?? default : rest.Span is [(byte)'-', ..] ? rest[1..] : default;
            if (rest.Length < word.Key.Length && !item.IsEmpty)
            {
                _items.Add((list, item));
                return true;
            }
        }

        return false;
    }

    private bool Take(FlagWord word) => word.Value is { } value ? Take(word.Key, value) : Take(word.Key);

    private bool Take(Text word)
    {
        switch (word.ToString())
        {
            case "internal" or "external":
                _items.Add((Direction, word));
                return true;
            case "to-tag":
                return IncludesToTag = true;
            case "directional":
                return IsDirectional = true;
            case "force-answer":
                return ForcesAnswer = true;
            case "call-id" or "from-tag" or "via-branch" or "repacketize":
                return false;
            case var name when TransportAfter(name) is { } transport:
                _transport = transport;
                return true;
            default:
                AddFlag(word);
                return true;
        }
    }

    private int? TransportAfter(string flag) => flag switch
    {
        "RTP" => (_transport ?? 0) & ~Secure,
        "SRTP" => (_transport ?? 0) | Secure,
        "AVP" => (_transport ?? 0) & ~Feedback,
        "AVPF" => (_transport ?? 0) | Feedback,
        "DTLS" => (_transport ?? 0) | Dtls,
        "RTP/AVP" => 0,
        "RTP/SAVP" => Secure,
        "RTP/AVPF" => Feedback,
        "RTP/SAVPF" => Secure | Feedback,
        "UDP/TLS/RTP/SAVP" => Dtls,
        "UDP/TLS/RTP/SAVPF" => Dtls | Feedback,
        _ => null,
    };

    private bool Take(Text key, Text value)
    {
        bool isNumber = Value.TryParseDecimal(value.Span, out long number);
        switch (key.ToString())
        {
            case "direction":
                _items.Add((Direction, value));
                return true;
            case "call-id":
                CallId = value;
                return !value.IsEmpty;
            case "from-tag":
                FromTag = value;
                return IsDirectional = !value.IsEmpty;
            case "to-tag":
                ToTag = value;
                return IncludesToTag = true;
            case "via-branch":
                ViaBranch = value;
                return true;
            case "received-from":
                ReceivedFrom = IpAddress.TryParse(value.Span, out IpAddress address) ? address : null;
                return true;
            case "repacketize":
                _members.Add((key, number));
                return number > 0;
            case "TOS":
                _members.Add((key, number));
                return isNumber;
            case "delete-delay":
                _members.Add((OldDeleteDelay, number));
                return isNumber;
            default:
                _members.Add((key, value));
                return true;
        }
    }

    /// <param name="IsCodec">Whether the list lies in the dictionary <c>codec</c>.</param>
    private readonly record struct ListName(Text Name, bool IsCodec = false);
}
