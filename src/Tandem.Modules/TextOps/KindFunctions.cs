namespace Tandem.Modules.TextOps;

/// <summary>Asks what kind of message this is.</summary>
[Module("textops", About = "Searches and edits the text of a message: its headers, its body and its parts.")]
internal static class KindFunctions
{
    /// <summary>True if the method is one of <c>A|B|…</c>. A reply has the method of its CSeq.</summary>
    [Function("is_method")]
    public static bool IsMethod(Run run, MethodList methods)
    {
        Message message = run.Message;
        if (message.IsRequest)
        {
            return methods.Contains(message.Method, message[message.MethodName]);
        }

        return message.TryGetCSeq(out CSeq cseq) && methods.Contains(cseq.Method, message[cseq.MethodName]);
    }

    /// <summary>True if a Privacy header asks for that kind of privacy, such as <c>id</c> or <c>header</c>.</summary>
    [Function("is_privacy")]
    public static bool IsPrivacy(Run run, PrivacyType type)
    {
        Message message = run.Message;
        for (int index = message.IndexOf("Privacy"u8); index >= 0; index = message.IndexOf("Privacy"u8, index))
        {
            if (new ParameterList(message.Bytes, message.Headers[index].Value).Find(type.Name.Span).IsPresent)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// True if the SDP puts an audio stream on hold: 1 by the address 0.0.0.0, 2 by <c>sendonly</c> or <c>inactive</c>.
    /// </summary>
    [Function("is_audio_on_hold")]
    public static int IsAudioOnHold(Run run) => (int)AudioHold.Find(run.Message);
}
