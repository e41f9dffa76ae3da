namespace Tandem.Proxy.Transactions;

/// <summary>Fingerprints of the fields by which a request is matched to a transaction (RFC 3261 17.2.3).</summary>
/// <param name="Sequence">Call-ID and CSeq number: the same for an INVITE, its CANCEL and any ACK of it.</param>
/// <param name="Sender">What tells a retransmission from a request that came by another way.</param>
internal readonly record struct RequestKey(ulong Sequence, ulong Sender)
{
    /// <summary>False if the request lacks a header without which it cannot have a transaction.</summary>
    public static bool TryRead(Run run, TransactionSettings settings, out RequestKey key)
    {
        Message request = run.Message;
        key = default;
        if (!request.CallId.IsPresent || !request.TryGetCSeq(out CSeq cseq))
        {
            return false;
        }

        ulong secret = run.Server.Secret;
        key = new RequestKey(
            SequenceOf(request[request.CallId], cseq.Number, secret), SenderOf(request, settings, secret));
        return true;
    }

    public static ulong SequenceOf(ReadOnlySpan<byte> callId, long cseq, ulong secret) =>
        Fingerprint.Of(callId, secret + (ulong)cseq);

    private static ulong SenderOf(Message request, TransactionSettings settings, ulong secret)
    {
        ref readonly Via via = ref request.TopVia;
        if (settings.MatchesByCSeq)
        {
            return secret;
        }

        if (request[via.Branch].StartsWith(Via.MagicCookie) && via.Branch.Length > Via.MagicCookie.Length)
        {
            ulong branch = Fingerprint.Of(request[via.Branch], secret + (ulong)(via.Port << 8) + (ulong)via.Transport);
            return Fingerprint.Of(request[via.Host], branch);
        }

        // RFC 2543 phones have no unique branch.
        ulong hash = Fingerprint.Of(request[request.FromTag], secret);
        hash = Fingerprint.Of(settings.MatchesUri ? request[request.RequestUri] : default, hash);
        return Fingerprint.Of(settings.MatchesVia ? request[via.Whole] : default, hash);
    }
}
