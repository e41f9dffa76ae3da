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
        ref RequestKey? known = ref run.Memo.RequestKey;
        if (known is null && request.CallId.IsPresent && request.TryGetCSeq(out CSeq cseq))
        {
            ulong sequence = SequenceOf(run.CallIdKey, cseq.Number);
            known = new RequestKey(sequence, SenderOf(request, settings, run.Server.Secret));
        }

        key = known.GetValueOrDefault();
        return known is not null;
    }

    /// <param name="callKey">From <see cref="CallGate.KeyOf"/>.</param>
    public static ulong SequenceOf(ulong callKey, long cseq) => Fingerprint.Of((ulong)cseq, callKey);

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
