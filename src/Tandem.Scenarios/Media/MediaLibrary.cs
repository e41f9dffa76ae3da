using System.Collections.Concurrent;
using System.Globalization;

namespace Tandem.Scenarios.Media;

/// <summary>Turns the media attributes of <c>exec</c> into actions. Any thread may use it.</summary>
/// <param name="defaultPayload">The payload type of an <c>rtp_stream</c> that gives none.</param>
/// <param name="findFile">Gives the path for a file's name.</param>
internal sealed class MediaLibrary(int defaultPayload, Func<string, string> findFile)
{
    /// <summary>Values that hold keywords may all differ. Those past this number are parsed each time.</summary>
    public const int MaxCachedActions = 4096;

    private const int MaxPayloadType = 127;

    private readonly ConcurrentDictionary<(string Attribute, string Value), MediaAction> _actions = new();
    private readonly MediaFiles _files = new(findFile);

    public static bool IsMediaAttribute(string name) => name
        is "rtp_stream" or "play_pcap_audio" or "play_pcap_video" or "play_pcap_image" or "play_dtmf" or "rtp_echo";

    /// <exception cref="ScenarioException">The value or its file is wrong, or asks for what Tandem lacks.</exception>
    public MediaAction Get(string attribute, string value)
    {
        if (_actions.TryGetValue((attribute, value), out MediaAction? action))
        {
            return action;
        }

        action = Parse(attribute, value.Trim());
        return _actions.Count < MaxCachedActions ? _actions.GetOrAdd((attribute, value), action) : action;
    }

    private static int ParseNumber(string text, string what, int min, int max) =>
        int.TryParse(text, NumberStyles.AllowLeadingSign, CultureInfo.InvariantCulture, out int number)
        && number >= min && number <= max
            ? number
            : throw new ScenarioException($"rtp_stream's {what} is '{text}', not a number from {min} to {max}");

    private MediaAction Parse(string attribute, string value) => attribute switch
    {
        "rtp_stream" => ParseStream(value.Split(',', StringSplitOptions.TrimEntries)),
        "play_pcap_audio" => new CaptureAction(MediaKind.Audio, _files.GetRecording(value)),
        "play_pcap_video" => new CaptureAction(MediaKind.Video, _files.GetRecording(value)),
        "play_pcap_image" => new CaptureAction(MediaKind.Image, _files.GetRecording(value)),
        "play_dtmf" => new DtmfAction(DtmfDigits.Parse(value)),
        "rtp_echo" => throw new ScenarioException(
            "exec rtp_echo, the echo of SIPp's RTP and SRTP checks, is not supported",
            "for plain RTP, run with -rtp_echo and offer [media_port]; <rtp_echo value=\"0\"/> turns that off"),
        _ => throw new ArgumentException($"'{attribute}' is not a media attribute.", nameof(attribute)),
    };

    private MediaAction ParseStream(string[] fields) => fields switch
    {
        ["pause"] => new PauseAction(pauses: true),
        ["resume"] => new PauseAction(pauses: false),
        ["apattern" or "vpattern" or "pauseapattern" or "pausevpattern" or "resumeapattern" or "resumevpattern", ..] =>
            throw new ScenarioException(
                $"rtp_stream's {fields[0]}, a part of SIPp's RTP and SRTP checks, is not supported",
                "stream a file instead: rtp_stream=\"FILE,LOOPS,PAYLOAD,NAME\""),
        { Length: > 4 } => throw new ScenarioException(
            $"rtp_stream has {fields.Length} fields, and takes at most 4", "write FILE,LOOPS,PAYLOAD,NAME"),
        _ => ParseFile(fields),
    };

    private StreamAction ParseFile(string[] fields)
    {
        string Field(int index, string fallback) => fields.ElementAtOrDefault(index) is { Length: > 0 } given
            ? given
            : fallback;

        int loops = ParseNumber(Field(1, "1"), "loop count", StreamAction.Forever, int.MaxValue);
        string payload = Field(2, defaultPayload.ToString(CultureInfo.InvariantCulture));
        int payloadType = ParseNumber(payload, "payload type", 0, MaxPayloadType);
        Codec codec = Codec.Find(payloadType, Field(3, ""));
        return new StreamAction(_files.GetSamples(fields[0]), loops, (byte)payloadType, codec);
    }
}
