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

    /// <summary>Adds a line after the last of a section, unless the whole section has been removed.</summary>
    /// <param name="line">Its start, which <paramref name="rest"/> follows. Neither has a line end.</param>
    public static void AppendLine(
        Run run, Extent section, int tag, ReadOnlySpan<byte> line, ReadOnlySpan<byte> rest = default)
    {
        if (run.Edits.IsRemoved(section))
        {
            return;
        }

        // Behind the last line end, it outlasts a removal of the last line. But a section may end in another way.
        int last = section.Start + run.Message[section].TrimEnd("\r\n"u8).Length;
        bool isTidy = run.Message[Extent.Between(last, section.End)].SequenceEqual("\r\n"u8);
        run.Edits.Insert(isTidy ? section.End : last, isTidy ? default : "\r\n"u8, tag: tag);
        run.Edits.Extend(line);
        run.Edits.Extend(rest);
        run.Edits.Extend(isTidy ? "\r\n"u8 : default);
    }
}
