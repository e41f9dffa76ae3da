namespace Tandem.Modules.TextOps;

/// <summary>Asks what kind of message this is.</summary>
[Module("textops")]
internal static class MessageTests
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
}
