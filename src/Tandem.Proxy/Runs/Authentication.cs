namespace Tandem.Proxy;

/// <summary>
/// Which credentials of a request were checked, and found right. A module that verifies them says so here.
/// </summary>
internal sealed class Authentication : RunState
{
    /// <summary>
    /// The header that the run last checked, with its message, which <c>msg_apply_changes()</c> replaces.
    /// </summary>
    public (Message Message, Extent Line)? Checked { get; set; }

    /// <summary>Whose were right; null if none were. It holds in the routes of the transaction too.</summary>
    public static Account? AccountOf(Run run) =>
        run.Has(MessageMarks.Authenticated) ? run.AttributesIfAny?.StateIfAny<Verified>()?.Account : null;

    public static void Accept(Run run, Account account)
    {
        run.Marks |= MessageMarks.Authenticated;
        run.Attributes.State<Verified>().Account =
            new Account(account.User.Keep(), account.Domain.Keep(), account.Realm.Keep());
    }

    public override void Reset() => Checked = null;

    // A request may carry several credentials, so a later route cannot tell from it which were checked.
    private sealed class Verified
    {
        public Account Account { get; set; }
    }
}

/// <summary>Whom credentials name.</summary>
/// <param name="Domain">What follows an <c>@</c> in the user name, or else the realm.</param>
internal readonly record struct Account(Text User, Text Domain, Text Realm);
