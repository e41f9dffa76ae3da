namespace Tandem.Net;

/// <param name="ReplyFifo">Where the answer goes if the request came through a FIFO.</param>
internal sealed record ManagementAnswer(byte[] Bytes, string? ReplyFifo = null);

/// <summary>What a management socket speaks. It is called on no loop.</summary>
internal interface IManagementProtocol
{
    /// <summary>The length of the first request in a stream's bytes, or 0 if more of it is to come.</summary>
    int Measure(ReadOnlySpan<byte> bytes);

    /// <summary>Null if there is nobody or nothing to answer; a connection is then closed.</summary>
    ValueTask<ManagementAnswer?> AnswerAsync(byte[] request);
}
