namespace Tandem.Modules.Auth;

/// <summary>How a check of credentials ended, by the code that the script gets.</summary>
internal enum Verdict
{
    Accepted = 1,
    Error = -1,
    WrongPassword = -2,
    UnknownUser = -3,
    StaleNonce = -4,
    NoCredentials = -5,
    ReusedNonce = -6,
    OtherUser = -8,
}

internal static class Verdicts
{
    /// <summary>Gives the script's code, and tells a trace what it means.</summary>
    public static int Report(this Verdict verdict, Run run)
    {
        run.Note(verdict switch
        {
            Verdict.Accepted => "accepted",
            Verdict.WrongPassword => "the password is wrong",
            Verdict.UnknownUser => "there is no such subscriber",
            Verdict.StaleNonce => "the nonce is stale, or not this server's",
            Verdict.NoCredentials => "there are no credentials for the realm",
            Verdict.ReusedNonce => "the nonce was used before",
            Verdict.OtherUser => "the credentials are right, but another user's",
            _ => "the credentials cannot be checked",
        });
        return (int)verdict;
    }
}
