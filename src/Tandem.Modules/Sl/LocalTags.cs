namespace Tandem.Modules.Sl;

/// <summary>The To tag that a reply of the server's own would have.</summary>
[Module("sl")]
internal static class LocalTags
{
    /// <summary>The To tag that a reply without state gets.</summary>
    [Variable("ltt(s)")]
    public static Value Stateless(Run run) => Tag(run, isStateful: false);

    /// <summary>The To tag of the transaction's own replies; null if there is no transaction.</summary>
    [Variable("ltt(t)")]
    public static Value Stateful(Run run) => run.Transaction is null ? Value.Null : Tag(run, isStateful: true);

    /// <summary>The To tag that <c>send_reply()</c> would write.</summary>
    [Variable("ltt(x)")]
    public static Value Either(Run run) => Tag(run, isStateful: run.Transaction is not null);

    private static Text Tag(Run run, bool isStateful) =>
        run.Arena.Copy(OwnReply.Tag(run, isStateful, stackalloc byte[OwnReply.TagLength]), Origin.Script);
}
