namespace Tandem.Modules.Registrar;

/// <summary>Why a REGISTER is refused: the reply's status, and the text of its P-Registrar-Error.</summary>
internal sealed class RegisterError(int code, string reason, string text)
{
    public static RegisterError BadAor { get; } = BadRequest("Error while parsing AOR");

    public static RegisterError LongAor { get; } = Internal("Address Of Record too long");

    public static RegisterError NotInserted { get; } = Internal("usrloc_contact_insert failed");

    public static RegisterError NotUpdated { get; } = Internal("usrloc_contact_update failed");

    public static RegisterError NotDeleted { get; } = Internal("usrloc_contact_delete failed");

    public static RegisterError NoTo { get; } = BadRequest("To header not found");

    public static RegisterError NoCallId { get; } = BadRequest("Call-ID header not found");

    public static RegisterError LongCallId { get; } = BadRequest("Callid too long");

    public static RegisterError BadCSeq { get; } = BadRequest("Invalid CSeq number");

    public static RegisterError BadContact { get; } = BadRequest("Contact parse error");

    public static RegisterError LongContact { get; } = BadRequest("Contact/received too long");

    public static RegisterError BadReceived { get; } = BadRequest("Invalid received address");

    public static RegisterError BadQ { get; } = BadRequest("Invalid q param in contact");

    public static RegisterError BadRegId { get; } = BadRequest("Invalid reg-id");

    public static RegisterError BadPath { get; } = BadRequest("Path parse error");

    public static RegisterError StarWithExpires { get; } = BadRequest("* used in contact and expires is not zero");

    public static RegisterError StarWithOthers { get; } = BadRequest("* used in contact and more than 1 contact");

    public static RegisterError TooMany { get; } = new(503, "Service Unavailable", "Too many registered contacts");

    public static RegisterError TooBrief { get; } = new(423, "Interval Too Brief", "Interval too brief");

    public static RegisterError PhoneLacksPath { get; } =
        new(420, "Bad Extension", "No support for found Path indicated");

    public static RegisterError ServerLacksOutbound { get; } =
        new(420, "Bad Extension", "No support for Outbound on server");

    public static RegisterError PhoneLacksOutbound { get; } =
        new(421, "Extension Required", "No support for Outbound indicated");

    public static RegisterError EdgeLacksOutbound { get; } =
        new(439, "First Hop Lacks Outbound Support", "No support for Outbound on edge proxy");

    public int Code => code;

    public Text Reason { get; } = Text.From(reason);

    public Text Explanation { get; } = Text.From(text);

    private static RegisterError BadRequest(string text) => new(400, "Bad Request", text);

    private static RegisterError Internal(string text) => new(500, "Server Internal Error", text);
}
