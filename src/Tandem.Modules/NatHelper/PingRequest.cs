using Tandem.Modules.Usrloc;

namespace Tandem.Modules.NatHelper;

/// <summary>
/// A SIP ping, which has no transaction. Its From tag, <c>ruid-hash-check</c>, leads the answer to its binding. The
/// check is of a secret, so that only a phone which was pinged can answer.
/// </summary>
internal readonly record struct PingRequest(Text Method, Text From)
{
    private const int Digits = 8;
    private const int PartLength = 1 + Digits;

    /// <summary>Writes into the worker's writer.</summary>
    public ReadOnlySpan<byte> Write(
        Worker worker, ListenSocket socket, Text route, LocationTable table, in Binding binding)
    {
        MessageWriter writer = worker.Writer;
        writer.Clear();
        writer.Write(Method.Span);
        writer.Write(' ');
        writer.Write(binding.Uri.Span);
        writer.Write(" SIP/2.0\r\nVia: SIP/2.0/UDP "u8);
        writer.Write(socket.PublicHost.Span);
        writer.Write(':');
        writer.Write(socket.PublicPort);
        writer.Write(";branch=z9hG4bK"u8);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        if (!route.IsEmpty)
        {
            writer.Write("\r\nRoute: "u8);
            writer.Write(route.Span);
        }

        WriteParty("\r\nFrom: "u8, From.Span, writer);
        writer.Write(";tag="u8);
        WriteTag(worker.Server, binding.Ruid, table.Hash(binding.Aor.Span), writer);
        WriteParty("\r\nTo: "u8, binding.Uri.Span, writer);
        writer.Write("\r\nCall-ID: "u8);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        writer.Write("\r\nCSeq: 1 "u8);
        writer.Write(Method.Span);
        writer.Write("\r\nMax-Forwards: 70\r\nContent-Length: 0\r\n\r\n"u8);
        return writer.Written;
    }

    /// <summary>Notes that a phone is there. False if the run's reply is not for a ping of this server's.</summary>
    public bool TakeAnswer(Run run, Locations locations)
    {
        ReadOnlySpan<byte> tag = run.Message[run.Message.FromTag];
        if (!run.Message.TryGetCSeq(out CSeq cseq)
            || run.TextOf(cseq.MethodName) != Method
            || tag.Length <= 2 * PartLength
            || !Hex.TryParse(tag[^Digits..], out uint check)
            || check != Check(run.Server, tag[..^Digits])
            || !Hex.TryParse(tag[..^PartLength][^Digits..], out uint hash))
        {
            return false;
        }

        foreach (LocationTable table in locations.Tables)
        {
            if (table.Find(hash, tag[..^(2 * PartLength)]) is { } binding)
            {
                uint now = Binding.Now(run.Server);
                table.Amend(binding, stored => stored with { HeardAt = now });
            }
        }

        return true;
    }

    // RFC 3261 20.10: without brackets, the URI's parameters would be the header's.
    private static void WriteParty(ReadOnlySpan<byte> start, ReadOnlySpan<byte> uri, MessageWriter writer)
    {
        bool needsBrackets = uri.ContainsAny(",;?"u8) && !uri.Contains((byte)'<');
        writer.Write(start);
        writer.Write(needsBrackets ? "<"u8 : default);
        writer.Write(uri);
        writer.Write(needsBrackets ? ">"u8 : default);
    }

    private static void WriteTag(Server server, Text ruid, uint aorHash, MessageWriter writer)
    {
        int start = writer.Length;
        writer.Write(ruid.Span);
        writer.Write('-');
        Hex.Write(aorHash, Digits, writer);
        writer.Write('-');
        Hex.Write(Check(server, writer.Written[start..]), Digits, writer);
    }

    private static uint Check(Server server, ReadOnlySpan<byte> tag) => (uint)Fingerprint.Of(tag, ~server.Secret);
}
