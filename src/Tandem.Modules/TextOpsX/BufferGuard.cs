namespace Tandem.Modules.TextOpsX;

/// <summary>
/// Guards the headers of a message that the script spells out. An edited copy of <c>$mb</c> is not guarded: its own
/// line ends came from a message too, and cannot be told from those that were put into it.
/// </summary>
internal static class BufferGuard
{
    /// <summary>False, with the reason logged, if text from a message ends a line that began before it.</summary>
    public static bool Admits(Run run, Text message)
    {
        Text head = SpelledHead(message);
        for (int at = 0; at < head.Length; at += head.PieceAt(at).Length)
        {
            // Whole lines, such as those of $msg(hdrs), are there on purpose.
            bool startsLine = at == 0 || head.Span[at - 1] == '\n';
            int end = at + head.PieceAt(at).Length;
            if (!startsLine && !HeaderGuard.Admits(run, WithNeighbors(head, at, end)))
            {
                return false;
            }
        }

        return true;
    }

    // Whether a line end is a fold depends on the bytes around it.
    private static Text WithNeighbors(Text head, int start, int end) =>
        head.PieceAt(start).Origin == Origin.Message ? head[(start - 1)..Math.Min(end + 2, head.Length)] : Text.Empty;

    /// <summary>All before the empty line, if the script wrote both that and the SIP version. Else nothing.</summary>
    private static Text SpelledHead(Text message)
    {
        bool hasVersion = false;
        for (int at = 0; at < message.Length; at += message.PieceAt(at).Length)
        {
            Text piece = message.PieceAt(at);
            if (piece.Origin != Origin.Script)
            {
                continue;
            }

            hasVersion |= piece.Span.IndexOf("SIP/2.0"u8) >= 0;
            if (piece.Span.IndexOf("\n\r\n"u8) is >= 0 and int distance)
            {
                return hasVersion ? message[..(at + distance + 1)] : Text.Empty;
            }
        }

        return Text.Empty;
    }
}
