namespace Tandem.Scenarios;

/// <summary>SIPp's exit codes.</summary>
internal enum ExitCode
{
    Success = 0,

    /// <summary>A call failed, or a flag or a file is wrong.</summary>
    Failure = 1,

    /// <summary><c>stop_now</c> ended the run, or <c>-timeout</c> did before any call had ended.</summary>
    Stopped = 97,

    /// <summary>No call was meant to be made.</summary>
    NoCalls = 99,

    CannotBind = 254,
    Fatal = 255,
}
