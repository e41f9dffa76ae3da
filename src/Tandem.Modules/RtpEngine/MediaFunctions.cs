using Tandem.Script.Variables;

namespace Tandem.Modules.RtpEngine;

/// <summary>Acts on media that is flowing.</summary>
[Module("rtpengine")]
internal sealed class MediaFunctions(CallCommands commands)
{
    private WritableVariable? _duration;

    /// <summary>
    /// A variable that gets the milliseconds of what <c>play_media</c> plays; -1 if they are not known.
    /// </summary>
    [Parameter("media_duration")]
    public void SetDurationVariable(ParameterSite site) => _duration = site.Writable();

    /// <summary>Plays a recording, such as that of the flag <c>file=</c>, to the message's sender.</summary>
    [Function("play_media")]
    public async ValueTask<bool> PlayMedia(Run run, Text flags = default, Text viaBranch = default)
    {
        Bencoded answer = await commands.RunAsync(run, NgOperation.PlayMedia, flags, viaBranch);
        return answer.Kind != BencodedKind.Absent && (_duration?.Set(run, answer["duration"u8].Number ?? -1) ?? true);
    }

    /// <summary>Ends what <c>play_media</c> began.</summary>
    [Function("stop_media")]
    public ValueTask<bool> StopMedia(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.StopMedia, flags, viaBranch);

    /// <summary>Sends the DTMF event of the flag <c>code=</c>, as if from the message's sender.</summary>
    [Function("play_dtmf")]
    public ValueTask<bool> PlayDtmf(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.PlayDtmf, flags, viaBranch);

    /// <summary>Has the relay record the call.</summary>
    [Function("start_recording")]
    public ValueTask<bool> StartRecording(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.StartRecording, flags, viaBranch);

    /// <summary>Ends the recording.</summary>
    [Function("stop_recording")]
    public ValueTask<bool> StopRecording(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.StopRecording, flags, viaBranch);

    /// <summary>
    /// Drops DTMF: everyone's, or with <c>directional</c>, <c>from-tag=</c> or <c>address=</c> one party's.
    /// </summary>
    [Function("block_dtmf")]
    public ValueTask<bool> BlockDtmf(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.BlockDtmf, flags, viaBranch);

    /// <summary>Lets DTMF through again; with <c>all</c>, that of single parties too.</summary>
    [Function("unblock_dtmf")]
    public ValueTask<bool> UnblockDtmf(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.UnblockDtmf, flags, viaBranch);

    /// <summary>As <c>block_dtmf</c>, for the media.</summary>
    [Function("block_media")]
    public ValueTask<bool> BlockMedia(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.BlockMedia, flags, viaBranch);

    /// <summary>Lets the media through again.</summary>
    [Function("unblock_media")]
    public ValueTask<bool> UnblockMedia(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.UnblockMedia, flags, viaBranch);

    /// <summary>As <c>block_media</c>, but sends silence in its place.</summary>
    [Function("silence_media")]
    public ValueTask<bool> SilenceMedia(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.SilenceMedia, flags, viaBranch);

    /// <summary>Ends the silence.</summary>
    [Function("unsilence_media")]
    public ValueTask<bool> UnsilenceMedia(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.UnsilenceMedia, flags, viaBranch);

    /// <summary>Has the recording daemon forward the call's audio, or one party's.</summary>
    [Function("start_forwarding")]
    public ValueTask<bool> StartForwarding(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.StartForwarding, flags, viaBranch);

    /// <summary>Ends that forwarding.</summary>
    [Function("stop_forwarding")]
    public ValueTask<bool> StopForwarding(Run run, Text flags = default, Text viaBranch = default) =>
        commands.SucceedsAsync(run, NgOperation.StopForwarding, flags, viaBranch);
}
