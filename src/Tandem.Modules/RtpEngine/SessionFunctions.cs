using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>
/// Sets up, examines and ends a call's media. Given a <c>viaBranch</c>, which may be <c>none</c>, a function leaves its
/// flags for the relay to read.
/// </summary>
[Module("rtpengine")]
internal sealed class SessionFunctions(CallCommands commands)
{
    private const SipMethod Answering = SipMethod.Ack | SipMethod.Prack;

    /// <summary>Gives the message's SDP to a relay as an offer, and puts the relay's in its place.</summary>
    [Function("rtpengine_offer")]
    public ValueTask<bool> Offer(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Offer, flags, viaBranch);

    /// <summary>The same for the answer, in a reply, an ACK or a PRACK.</summary>
    [Function("rtpengine_answer")]
    public ValueTask<bool> Answer(Run run, Text flags = default, Text viaBranch = default) =>
        run.Message.IsRequest && (run.Message.Method & Answering) == 0
            ? new(false)
            : commands.SucceedsAsync(run, NgOperation.Answer, flags, viaBranch);

    /// <summary>Gives the relay the ICE candidates that an INFO carries.</summary>
    [Function("rtpengine_info")]
    public ValueTask<bool> Info(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Info, flags, viaBranch);

    /// <summary>Ends the call's session, and sets the variables of its quality.</summary>
    [Function("rtpengine_delete")]
    [Function("rtpengine_destroy")]
    public ValueTask<bool> Delete(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Delete, flags, viaBranch);

    /// <summary>Sets the variables of the call's quality, and <c>$rtpstat</c>.</summary>
    [Function("rtpengine_query")]
    public ValueTask<bool> Query(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Query, flags, viaBranch);

    /// <summary>
    /// Writes all that the relay knows of the call as JSON: compact for <c>j</c>, indented for <c>jp</c>.
    /// </summary>
    [Function("rtpengine_query_v")]
    public async ValueTask<int> QueryAsJson(Run run, string format, WritableVariable target)
    {
        if (format is not ("j" or "jp"))
        {
            return run.Fail($"the format is `j` or `jp`, and not `{format}`");
        }

        Bencoded answer = await commands.RunAsync(run, NgOperation.Query, default);
        Text json = BencodeJson.Convert(answer, isIndented: format is "jp");
        return answer.Kind != BencodedKind.Absent && target.Set(run, json) ? 1 : -1;
    }

    /// <summary>
    /// Joins the media of two parties without an offer. With <c>to-call-id=</c> they are of two calls.
    /// </summary>
    [Function("rtpengine_connect")]
    public ValueTask<bool> Connect(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Connect, flags, viaBranch);

    /// <summary>
    /// Offers, answers or deletes, as the message calls for. It deletes at a BYE, a CANCEL or a failure. The SDP in a
    /// reply is an answer if this function has seen SDP in the request.
    /// </summary>
    [Function("rtpengine_manage")]
    public ValueTask<bool> Manage(Run run, Text flags = default, Text viaBranch = default) =>
        MediaSteps.Choose(run, !commands.SdpOf(run).IsEmpty, Answering) switch
        {
            MediaStep.Offer => Offer(run, flags, viaBranch),
            MediaStep.Answer => Answer(run, flags, viaBranch),
            MediaStep.Delete => Delete(run, flags, viaBranch),
            var step => new(step == MediaStep.Skip),
        };

    /// <summary>
    /// Asks for a copy of the call's media for a further party, such as a recorder. Writes the offer for that party
    /// and its tag, and pushes an XAVP with the <c>tag</c> and each <c>label</c> of every party that it will hear.
    /// </summary>
    [Function("rtpengine_subscribe_request")]
    public async ValueTask<bool> Subscribe(
        Run run, Text flags, WritableVariable sdp, WritableVariable toTag, string xavp, Text viaBranch = default)
    {
        Bencoded answer = await commands.RunAsync(run, NgOperation.SubscribeRequest, flags, viaBranch);
        foreach (Bencoded party in answer["tag-medias"u8].Items)
        {
            XavpList fields = run.Attributes.Xavps.PushFields(xavp);
            fields.Push("tag", party["tag"u8].Text);
            foreach (Bencoded media in party["medias"u8].Items)
            {
                fields.Push("label", media["label"u8].Text);
            }
        }

        return answer.Kind != BencodedKind.Absent
            && sdp.Set(run, answer["sdp"u8].Text)
            && toTag.Set(run, answer["to-tag"u8].Text);
    }

    /// <summary>
    /// Gives the relay that party's answer. The flags name it with <c>call-id=</c> and <c>to-tag=</c>.
    /// </summary>
    [Function("rtpengine_subscribe_answer")]
    public ValueTask<bool> AnswerSubscription(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.SubscribeAnswer, flags, viaBranch);

    /// <summary>Ends that party's copy.</summary>
    [Function("rtpengine_unsubscribe")]
    public ValueTask<bool> Unsubscribe(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.Unsubscribe, flags, viaBranch);
}
