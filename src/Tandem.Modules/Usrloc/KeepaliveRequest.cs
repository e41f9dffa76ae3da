namespace Tandem.Modules.Usrloc;

/// <summary>Whose keepalive was answered, and how long that took.</summary>
internal readonly record struct KeepaliveAnswer(Text Ruid, uint AorHash, int Microseconds);

/// <summary>
/// A ping that needs no transaction. Its From tag comes back in the answer, and says all that is needed then:
/// <c>ruid-hash-time-check</c>. The check is of a secret, so that only a phone which was pinged can answer.
/// </summary>
internal readonly record struct KeepaliveRequest(Text Method, Text From, bool AorHasDomain, Text Domain)
{
    private const int Sequence = 80;
    private const int Digits = 8;
    private const int PartLength = 1 + Digits;

    /// <summary>False if the run's reply is not for a keepalive of this server's.</summary>
    public static bool TryReadAnswer(Run run, Text method, out KeepaliveAnswer answer)
    {
        answer = default;
        Message reply = run.Message;
        if (!reply.TryGetCSeq(out CSeq cseq) || cseq.Number != Sequence || run.TextOf(cseq.MethodName) != method)
        {
            return false;
        }

        Text tag = run.TextOf(reply.FromTag);
        if (tag.Length <= 3 * PartLength
            || !Hex.TryParse(tag.Span[^Digits..], out uint check)
            || check != Check(run.Server, tag.Span[..^PartLength])
            || !Hex.TryParse(tag.Span[..^PartLength][^Digits..], out uint sentAt)
            || !Hex.TryParse(tag.Span[..^(2 * PartLength)][^Digits..], out uint hash))
        {
            return false;
        }

        answer = new KeepaliveAnswer(tag[..^(3 * PartLength)], hash, Math.Max(0, (int)(Clock(run.Server) - sentAt)));
        return true;
    }

    /// <summary>Writes into the worker's writer.</summary>
    public ReadOnlySpan<byte> Write(Worker worker, ListenSocket socket, in Binding binding, uint aorHash)
    {
        MessageWriter writer = worker.Writer;
        writer.Clear();
        writer.Write(Method.Span);
        writer.Write(' ');
        writer.Write(binding.Uri.Span);
        writer.WriteLine(" SIP/2.0"u8);
        WriteRouting(worker, socket, binding, writer);
        writer.Write("From: <"u8);
        writer.Write(From.Span);
        writer.Write(">;tag="u8);
        WriteTag(worker.Server, binding, aorHash, writer);
        writer.Write("\r\nTo: <"u8);
        AddressOfRecord.WriteUri(binding.Aor.Span, AorHasDomain, Domain.Span, writer);
        writer.Write(">\r\nCall-ID: ulka-"u8);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        writer.Write("\r\nCSeq: "u8);
        writer.Write(Sequence);
        writer.Write(' ');
        writer.WriteLine(Method.Span);
        writer.Write("Content-Length: 0\r\n\r\n"u8);
        return writer.Written;
    }

    private static void WriteRouting(Worker worker, ListenSocket socket, in Binding binding, MessageWriter writer)
    {
        writer.Write("Via: SIP/2.0/"u8);
        writer.Write(socket.Transport.UpperName());
        writer.Write(' ');
        writer.Write(socket.PublicHost.Span);
        writer.Write(':');
        writer.Write(socket.PublicPort);
        writer.Write(";branch=z9hG4bKx."u8);
        Hex.Write((ulong)worker.Random.NextInt64(), 16, writer);
        writer.WriteLine();
        if (!binding.Path.IsEmpty)
        {
            writer.Write("Route: "u8);
            writer.WriteLine(binding.Path.Span);
        }
    }

    private static void WriteTag(Server server, in Binding binding, uint aorHash, MessageWriter writer)
    {
        int start = writer.Length;
        writer.Write(binding.Ruid.Span);
        WritePart(aorHash, writer);
        WritePart(Clock(server), writer);
        WritePart(Check(server, writer.Written[start..]), writer);
    }

    private static void WritePart(uint number, MessageWriter writer)
    {
        writer.Write('-');
        Hex.Write(number, Digits, writer);
    }

    // Microseconds, which wrap round in 71 minutes.
    private static uint Clock(Server server) => (uint)(server.Network.UtcNow.Ticks / TimeSpan.TicksPerMicrosecond);

    private static uint Check(Server server, ReadOnlySpan<byte> tag) => (uint)Fingerprint.Of(tag, ~server.Secret);
}
