using Tandem.Proxy.Transactions;

namespace Tandem.Proxy.Media;

/// <summary>What a message means for its call's media (RFC 3264).</summary>
internal enum MediaStep
{
    /// <summary>Its method has nothing to do with media, or it lacks SDP.</summary>
    None,

    /// <summary>One branch has failed, and the call goes on.</summary>
    Skip,
    Offer,
    Answer,
    Delete,
}

/// <summary>The choice that <c>rtpengine_manage</c> and <c>rtpproxy_manage</c> make.</summary>
internal static class MediaSteps
{
    private const SipMethod Methods =
        SipMethod.Invite | SipMethod.Ack | SipMethod.Cancel | SipMethod.Bye | SipMethod.Update | SipMethod.Prack;

    /// <summary>Also notes an offer in a request, so that SDP in its replies is known for the answer.</summary>
    /// <param name="hasSdp">Whether there is a session description to send.</param>
    /// <param name="answering">The methods whose requests carry an answer, and not an offer.</param>
    public static MediaStep Choose(Run run, bool hasSdp, SipMethod answering)
    {
        Message message = run.Message;
        SipMethod method = MethodOf(message);
        if (run.Kind == RouteKind.BranchFailure)
        {
            return MediaStep.Skip;
        }

        if ((method & Methods) == 0)
        {
            return MediaStep.None;
        }

        bool hasFailed = message.IsRequest ? run.Kind == RouteKind.Failure : message.StatusCode >= 300;
        if (hasFailed || method is SipMethod.Bye or SipMethod.Cancel)
        {
            return MediaStep.Delete;
        }

        if (!hasSdp)
        {
            return MediaStep.None;
        }

        if (!message.IsRequest)
        {
            return method == SipMethod.Update || AnswersRequest(run) ? MediaStep.Answer : MediaStep.Offer;
        }

        if ((method & answering) != 0)
        {
            return MediaStep.Answer;
        }

        run.Attributes.State<OfferInRequest>();
        return MediaStep.Offer;
    }

    /// <summary>That of a request, or of the request that a reply is for.</summary>
    public static SipMethod MethodOf(Message message) =>
        message.IsRequest || !message.TryGetCSeq(out CSeq cseq) ? message.Method : cseq.Method;

    /// <summary>
    /// The branch of the first Via, or of the second. Empty, with the reason logged, if there is none.
    /// </summary>
    public static Text ViaBranch(Run run, bool isSecond)
    {
        Via via = run.Message.TopVia;
        Text branch = !isSecond || run.Message.TryGetSecondVia(out via) ? run.TextOf(via.Branch) : default;
        if (branch.IsEmpty)
        {
            run.Error($"the message has no {(isSecond ? "second " : "")}Via with a branch");
        }

        return branch;
    }

    private static bool AnswersRequest(Run run) =>
        run.Scope.Modules.Find<TransactionLayer>()?.Current(run) is not { } transaction
        || transaction.Attributes?.StateIfAny<OfferInRequest>() is not null;

    private sealed class OfferInRequest;
}
