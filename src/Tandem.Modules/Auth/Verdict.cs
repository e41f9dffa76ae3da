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
