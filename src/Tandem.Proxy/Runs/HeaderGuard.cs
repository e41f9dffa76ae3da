namespace Tandem.Proxy;

/// <summary>Keeps text from outside from starting a header, or a body, of its own.</summary>
internal static class HeaderGuard
{
    /// <summary>False if a line end that the script did not write is anything but a fold.</summary>
    public static bool IsSafe(Text text)
    {
        ReadOnlySpan<byte> bytes = text.Span;
        for (int at = 0; bytes[at..].IndexOfAny((byte)'\r', (byte)'\n') is >= 0 and var skipped;)
        {
            at += skipped;
            int end = at + (bytes[at..].StartsWith("\r\n"u8) ? 2 : 1);

            // At the start of a line it would be the empty line, which ends the headers.
            bool endsText = at > 0 && bytes[at - 1] != '\n';
            bool isFold = endsText && bytes[end - 1] == '\n' && bytes[end..] is [(byte)' ' or (byte)'\t', ..];
            if (!isFold && text.PieceAt(end - 1).Origin == Origin.Message)
            {
                return false;
            }

            at = end;
        }

        return true;
    }

    /// <summary>As <see cref="IsSafe"/>, and logs a refusal.</summary>
    public static bool Admits(Run run, Text text)
    {
        bool isSafe = IsSafe(text);
        if (!isSafe)
        {
            run.Error("text from a message holds a line end, which cannot go into a header");
        }

        return isSafe;
    }
}
