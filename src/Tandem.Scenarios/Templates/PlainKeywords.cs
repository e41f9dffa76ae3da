using System.Globalization;
using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Traces;
using Tandem.Sip;

namespace Tandem.Scenarios.Templates;

/// <summary>The keywords that take no parameters.</summary>
internal static class PlainKeywords
{
    /// <summary>Those that stand for a number, to which an offset can be added.</summary>
    public static Dictionary<string, Func<Call, long>> Numbers() => new()
    {
        ["local_port"] = call => call.Local.Port,
        ["remote_port"] = call => call.Run.Addresses.RemotePort,
        ["media_port"] = call => call.Run.Media.Port,
        ["auto_media_port"] = call => call.Run.Media.AutoPort(call.Number),
        ["rtpstream_audio_port"] = call => call.Media!.AudioPort,
        ["rtpstream_video_port"] = call => call.Media!.VideoPort,
        ["cseq"] = call => call.Dialog.CSeq,
        ["last_cseq_number"] = call => call.LastReceived.CSeqNumber,
    };

    public static Dictionary<string, Keyword> Others() => new()
    {
        ["local_ip"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.LocalText)),
        ["local_ip_type"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.Local.IsV6 ? "6"u8 : "4"u8)),
        ["server_ip"] = new((call, text) => text.Write(call.Local.Address.ToString())),
        ["remote_ip"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.RemoteText)),
        ["remote_host"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.RemoteHost)),
        ["media_ip"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.MediaText)),
        ["media_ip_type"] = Keyword.Fixed((call, text) => text.Write(call.Run.Addresses.Media.IsV6 ? "6"u8 : "4"u8)),
        ["transport"] = new((call, text) => text.Write(call.Transport.UpperName())),
        ["service"] = Keyword.Fixed((call, text) => text.Write(call.Options.Service)),
        ["pid"] = Keyword.Fixed((call, text) => text.Write(call.Run.Host.ProcessId)),
        ["sipp_version"] = Keyword.Fixed((_, text) => text.Write(RunHost.Version)),
        ["call_number"] = new((call, text) => text.Write(call.Number)),
        ["call_id"] = new((call, text) => text.Write(call.Id, call.IsIdFromOutside)),
        ["msg_index"] = new((call, text) => text.Write(call.Index)),
        ["userid"] = new((call, text) => text.Write(call.User?.Id ?? 0)),
        ["users"] = new((call, text) => text.Write(call.Run.Generator.Users ?? -1)),
        ["dynamic_id"] = new((call, text) => text.Write(call.Run.NextDynamicId())),
        ["tdmmap"] = new((call, text) => text.Write(call.Run.Circuits!.NameOf(call.Circuit))),
        ["clock_tick"] = new((call, text) => text.Write(call.Loop.Now)),
        ["date"] = new((call, text) => text.Write(call.Loop.UtcNow.ToString("R", CultureInfo.InvariantCulture))),
        ["timestamp"] = new((call, text) => text.Write(TimeText.Stamp(call.Loop.UtcNow, call.Run.Options.Traces))),
        ["last_message"] = new((call, text) => text.Write(call.LastReceived.Bytes, isOutside: true)),
        ["last_Request_URI"] = new(WriteLastToUri),
        ["next_url"] = new((call, text) => text.Write(call.Dialog.NextUrl, isOutside: true)),
        ["peer_tag_param"] = new((call, text) => WriteIfAny(";tag="u8, call.Dialog.PeerTag, text)),
        ["routes"] = new((call, text) => WriteIfAny("Route: "u8, call.Dialog.RouteSet, text), TakesItsLineEnd: true),
    };

    public static Keyword Branch(int offset) => new((call, text) =>
    {
        text.Write("z9hG4bK-"u8);
        text.Write(call.Run.Host.ProcessId);
        text.Write("-"u8);
        text.Write(call.Number);
        text.Write("-"u8);
        text.Write(call.Index + offset);
    });

    /// <summary>SIPp pads it to five places.</summary>
    public static Keyword Length(int offset) => Keyword.Late((_, _, body, room) =>
    {
        System.Text.Unicode.Utf8.TryWrite(
            room, CultureInfo.InvariantCulture, $"{body.Length + offset,5}", out int length);
        return room[..length];
    });

    /// <summary>All the headers of one name as one, under the name as the scenario spells it.</summary>
    public static Keyword LastHeader(string name, bool isValueOnly)
    {
        var matcher = new HeaderMatcher(ByteText.BytesOf(name));
        byte[] lead = isValueOnly ? [] : [.. matcher.Name, (byte)':'];
        return new Keyword(Write, TakesItsLineEnd: true);

        void Write(Call call, TextBuilder text)
        {
            ReadOnlySpan<byte> message = call.LastReceived.Bytes;
            bool isFirst = true;
            foreach (ref readonly Header header in call.LastReceived.Headers)
            {
                if (matcher.Matches(message, header))
                {
                    text.Write(isFirst ? lead : ","u8, isOutside: true);
                    text.Write(header.Value.IsEmpty || (isFirst && isValueOnly) ? default : " "u8, isOutside: true);
                    text.Write(header.Value.Of(message), isOutside: true);
                    isFirst = false;
                }
            }
        }
    }

    // Whatever its name says, SIPp takes it from To.
    private static void WriteLastToUri(Call call, TextBuilder text)
    {
        ReadOnlySpan<byte> to = call.LastReceived.ValueOf(HeaderKind.To);
        text.Write(NameAddress.TryParse(to, out NameAddress address) ? address.Uri.Of(to) : default, isOutside: true);
    }

    private static void WriteIfAny(ReadOnlySpan<byte> lead, byte[]? value, TextBuilder text)
    {
        if (value is not null)
        {
            text.Write(lead, isOutside: true);
            text.Write(value, isOutside: true);
        }
    }
}
