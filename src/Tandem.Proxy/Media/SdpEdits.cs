using System.Buffers;

namespace Tandem.Proxy.Media;

/// <summary>What the modules that send media elsewhere do to a session description.</summary>
internal static class SdpEdits
{
    /// <summary>The default of <c>nortpproxy_str</c>.</summary>
    public const string RelayedMark = "a=nortpproxy:yes\r\n";

    private static readonly SearchValues<byte> HostBytes =
        SearchValues.Create("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-._:"u8);

    /// <summary>As <see cref="Sdp.TryFind"/>; and as in Kamailio, a body without a type is taken for SDP.</summary>
    public static bool TryFind(Message message, out Extent sdp)
    {
        if (message.IndexOf(HeaderKind.ContentType) >= 0)
        {
            return Sdp.TryFind(message, out sdp);
        }

        sdp = message.Body;
        return !sdp.IsEmpty;
    }

    /// <summary>Takes off any brackets. False, with the reason logged, unless it is one address or host name.</summary>
    public static bool TryReadHost(Run run, Text given, out Text host)
    {
        host = given.Span is [(byte)'[', .., (byte)']'] ? given[1..^1] : given;
        if (host.IsEmpty || host.Span.ContainsAnyExcept(HostBytes))
        {
            run.Error($"`{given}` is neither an address nor a host's name");
            return false;
        }

        return true;
    }

    /// <summary>Puts another host in a line, with the family that goes with it. A name keeps the line's.</summary>
    public static void ReplaceAddress(Run run, SdpAddress address, Text host, int tag)
    {
        ReadOnlySpan<byte> family = !IpAddress.TryParse(host.Span, out _)
            ? run.Message[address.Family]
            : host.Span.Contains((byte)':') ? "IP6"u8 : "IP4"u8;
        run.Edits.Replace(address.Whole, family, tag);
        run.Edits.Extend(" "u8);
        run.Edits.Extend(host.Span);
    }

    /// <summary>Adds a line after the last of a section. <see cref="EditList.Extend"/> adds to the line.</summary>
    /// <param name="line">Without a line end: it takes that of the line before, which may have none.</param>
    public static void AppendLine(Run run, Extent section, ReadOnlySpan<byte> line, int tag)
    {
        int end = section.Start + run.Message[section].TrimEnd("\r\n"u8).Length;
        run.Edits.Insert(end, "\r\n"u8, tag: tag);
        run.Edits.Extend(line);
    }
}
