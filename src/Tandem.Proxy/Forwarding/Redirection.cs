using System.Buffers;

namespace Tandem.Proxy;

/// <summary>The bits of <c>rich_redirect</c>: what a 3xx tells of each destination besides its URI and q.</summary>
[Flags]
internal enum RedirectDetails
{
    None = 0,
    BranchFlags = 1,
    Path = 2,
}

/// <summary>Lists the destination set of a request in the Contact of a 3xx reply.</summary>
internal static class Redirection
{
    private static readonly SearchValues<byte> EndsContact = SearchValues.Create("<>\r\n"u8);

    private static readonly SearchValues<byte> PlainInHeader = SearchValues.Create(
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.!~*'()[]/:+$"u8);

    /// <summary>Writes one line, of a changed Request-URI and the branches. Without any, it writes nothing.</summary>
    public static void WriteContact(Run run, RedirectDetails details, MessageWriter writer)
    {
        int start = writer.Length;
        if (!run.Target.Uri.Span.SequenceEqual(run.Message[run.Message.RequestUri]))
        {
            Write(run.Target, details, isFirst: true, writer);
        }

        foreach (Target branch in run.Branches)
        {
            Write(branch, details, isFirst: writer.Length == start, writer);
        }

        if (writer.Length > start)
        {
            writer.WriteLine();
        }
    }

    private static void Write(in Target target, RedirectDetails details, bool isFirst, MessageWriter writer)
    {
        writer.Write(isFirst ? "Contact: <"u8 : ", <"u8);
        foreach (byte next in target.Uri.Span)
        {
            Write(next, isPlain: !EndsContact.Contains(next), writer);
        }

        if (details.HasFlag(RedirectDetails.Path) && !target.Path.IsEmpty)
        {
            writer.Write(target.Uri.Span.Contains((byte)'?') ? "&Route="u8 : "?Route="u8);
            foreach (byte next in target.Path.Span)
            {
                Write(next, PlainInHeader.Contains(next), writer);
            }
        }

        writer.Write('>');
        if (target.Q.IsSpecified)
        {
            writer.Write(";q="u8);
            target.Q.Write(writer);
        }

        if (details.HasFlag(RedirectDetails.BranchFlags))
        {
            writer.Write(";flags="u8);
            writer.Write((long)target.Flags);
        }
    }

    private static void Write(byte value, bool isPlain, MessageWriter writer)
    {
        ReadOnlySpan<byte> hex = "0123456789abcdef"u8;
        writer.Write(isPlain ? [value] : [(byte)'%', hex[value >> 4], hex[value & 15]]);
    }
}
