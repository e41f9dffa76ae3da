using System.Globalization;
using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Scenarios.Media;

internal enum MediaKind
{
    Audio,
    Video,
    Image,
}

/// <summary>Where one kind of media is to go.</summary>
/// <param name="Port">0 if it is declined or not offered.</param>
/// <param name="Address">Null if <c>c=</c> is missing, or holds a name.</param>
internal readonly record struct MediaLine(ushort Port, IpAddress? Address);

/// <summary>The first <c>m=</c> line of each kind in a session description, passing over declined ones.</summary>
internal readonly record struct MediaLines(MediaLine Audio, MediaLine Video, MediaLine Image)
{
    public MediaLine this[MediaKind kind] => kind switch
    {
        MediaKind.Audio => Audio,
        MediaKind.Video => Video,
        _ => Image,
    };

    /// <summary>Goes by the lines alone, so the description may be a part of a multipart body.</summary>
    /// <returns>False if the body has no line for audio, video or images.</returns>
    public static bool TryRead(ReadOnlySpan<byte> body, out MediaLines lines)
    {
        bool hasAny = TryFind(body, "audio"u8, out MediaLine audio);
        hasAny |= TryFind(body, "video"u8, out MediaLine video);
        hasAny |= TryFind(body, "image"u8, out MediaLine image);
        lines = new MediaLines(audio, video, image);
        return hasAny;
    }

    private static bool TryFind(ReadOnlySpan<byte> body, ReadOnlySpan<byte> kind, out MediaLine found)
    {
        var whole = Extent.Between(0, body.Length);
        bool isMentioned = false;
        foreach (SdpLine line in new SdpLines(body, whole))
        {
            if (line.Type != 'm' || !Field(body, line.Value, 0).SequenceEqual(kind))
            {
                continue;
            }

            isMentioned = true;
            if (ushort.TryParse(Field(body, line.Value, 1), CultureInfo.InvariantCulture, out ushort port) && port != 0)
            {
                ReadOnlySpan<byte> host = Field(body, Sdp.FindConnection(body, whole, line.Media), 2);
                found = new MediaLine(port, IpAddress.TryParse(host, out IpAddress address) ? address : null);
                return true;
            }
        }

        found = default;
        return isMentioned;
    }

    // After a slash comes a count of ports, or a multicast address's time to live.
    private static ReadOnlySpan<byte> Field(ReadOnlySpan<byte> body, Extent value, int index)
    {
        ReadOnlySpan<byte> field = Sdp.Field(body, value, index).Of(body);
        int slash = field.IndexOf((byte)'/');
        return slash < 0 ? field : field[..slash];
    }
}
