using Tandem.Proxy.Media;
using Tandem.Script.Variables;

namespace Tandem.Modules.RtpProxy;

/// <summary>What a relay knows a call by. The texts end with the run.</summary>
internal readonly record struct SessionName(Text CallId, Text FromTag, Text ToTag)
{
    public SessionName Swapped => new(CallId, ToTag, FromTag);
}

/// <summary>Names the session that a message belongs to.</summary>
[Module("rtpproxy")]
internal sealed class SessionNames
{
    private Format? _extraId;

    /// <summary>What the flag <c>b</c> adds to the Call-ID.</summary>
    [Parameter("extra_id_pv")]
    public void SetExtraId(Format text) => _extraId = text;

    /// <summary>Null, with the reason logged, if a flag is unknown or a part of the name is missing.</summary>
    /// <param name="isSwapped">Whether the party of To is to come first.</param>
    public SessionName? Of(Run run, ProxyFlags flags, bool isSwapped)
    {
        if (!flags.AreKnown)
        {
            run.Error($"each flag in `{flags.Letters}` must be one of `{ProxyFlags.Known}`");
            return null;
        }

        Message message = run.Message;
        var name = new SessionName(run.TextOf(message.CallId), run.TextOf(message.FromTag), run.TextOf(message.ToTag));
        if (name.CallId.IsEmpty || name.FromTag.IsEmpty || (isSwapped && name.ToTag.IsEmpty))
        {
            string missing = name.CallId.IsEmpty ? "Call-ID" : name.FromTag.IsEmpty ? "From tag" : "To tag";
            run.Error($"the message has no {missing}");
            return null;
        }

        if (SuffixOf(run, flags) is { } suffix)
        {
            if (suffix.IsEmpty)
            {
                return null;
            }

            name = name with { CallId = run.Arena.NewText().Append(name.CallId).Append(';').Append(suffix).Finish() };
        }

        return isSwapped ? name.Swapped : name;
    }

    // Null if none is asked for; empty, with the reason logged, if there is none.
    private Text? SuffixOf(Run run, ProxyFlags flags)
    {
        if (flags.Has('1') || flags.Has('2') || flags.Has('3'))
        {
            return MediaSteps.ViaBranch(run, isSecond: flags.Has('2') || (flags.Has('3') && !run.Message.IsRequest));
        }

        Text? extra = flags.Has('b') ? _extraId?.EvaluateText(run) ?? Text.Empty : null;
        if (extra is { IsEmpty: true })
        {
            run.Error("the flag `b` needs a value in extra_id_pv");
        }

        return extra;
    }
}
