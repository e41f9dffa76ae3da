using Tandem.Proxy.Media;

namespace Tandem.Modules.RtpProxy;

/// <summary>Where a relay takes a stream's RTP. Its RTCP goes to the next port.</summary>
internal readonly record struct RelayedStream(SdpStream Stream, Text Host, int Port);

/// <summary>The values of <c>ice_candidate_priority_avp</c>.</summary>
internal enum IcePriority
{
    None,
    High,
    Low,
}

/// <summary>Puts a relay's addresses and ports in a session description.</summary>
/// <param name="changesSession">Whether the session's address changes even if no stream uses it.</param>
internal readonly struct SdpRewriter(Run run, Extent sdp, bool changesSession, IcePriority ice)
{
    private const int Tag = EditTags.RelayedSdp;

    // Kamailio's priorities for RTP. RTCP's are one lower.
    private const long HighPriority = 2_197_815_295;
    private const long LowPriority = 16_777_215;

    /// <summary>Takes the place of an earlier relay's changes.</summary>
    /// <param name="mark">A line to add, unless it is empty.</param>
    public void Rewrite(List<RelayedStream> streams, Text mark)
    {
        run.Edits.Retract(Tag);
        ReadOnlySpan<byte> text = run.Message.Bytes;
        Extent session = Sdp.FindValue(text, sdp, Sdp.Session, 'c');
        int sharing = streams.FindIndex(relayed => relayed.Stream.Connection == session);
        if (sharing >= 0 || changesSession)
        {
            Replace(SdpAddress.OfConnection(text, session), streams[Math.Max(sharing, 0)].Host);
        }

        // Kamailio changes the origin even without the flag `o`.
        Replace(SdpAddress.OfOrigin(text, Sdp.FindValue(text, sdp, Sdp.Session, 'o')), streams[0].Host);
        foreach (RelayedStream relayed in streams)
        {
            if (relayed.Stream.Connection != session)
            {
                Replace(SdpAddress.OfConnection(text, relayed.Stream.Connection), relayed.Host);
            }

            ReplacePorts(relayed);
            AddCandidates(relayed);
        }

        if (!mark.IsEmpty)
        {
            SdpEdits.AppendLine(run, sdp, Tag, mark.Span);
        }
    }

    private void Replace(SdpAddress address, Text host)
    {
        if (address.IsPresent && !address.IsOnHold(run.Message.Bytes))
        {
            SdpEdits.ReplaceAddress(run, address, host, Tag);
        }
    }

    private void ReplacePorts(RelayedStream relayed)
    {
        run.Edits.Replace(relayed.Stream.Port, run.Arena.Spell(relayed.Port).Span, Tag);
        if (relayed.Stream.FindValue(run.Message.Bytes, 'a', "rtcp:"u8) is { IsPresent: true } rtcp)
        {
            run.Edits.Replace(rtcp, run.Arena.Spell(relayed.Port + 1).Span, Tag);
        }
    }

    private void AddCandidates(RelayedStream relayed)
    {
        int last = -1;
        foreach (SdpLine line in new SdpLines(run.Message.Bytes, relayed.Stream.Section))
        {
            last = run.Message[line.Line].StartsWith("a=candidate:"u8) ? line.Line.Start : last;
        }

        if (ice == IcePriority.None || last < 0)
        {
            return;
        }

        string foundation = string.Concat(relayed.Host.ToString().Where(char.IsAsciiLetterOrDigit));
        long priority = ice == IcePriority.High ? HighPriority : LowPriority;
        string lines = $"a=candidate:{foundation} 2 UDP {priority - 1} {relayed.Host} {relayed.Port + 1} typ relay\r\n"
            + $"a=candidate:{foundation} 1 UDP {priority} {relayed.Host} {relayed.Port} typ relay\r\n";
        run.Edits.Insert(last, run.Arena.Copy(lines).Span, tag: Tag);
    }
}
