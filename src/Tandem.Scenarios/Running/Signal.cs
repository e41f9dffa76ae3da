namespace Tandem.Scenarios.Running;

/// <summary>The POSIX signals that a run heeds.</summary>
internal enum Signal
{
    Term,
    Int,
    Usr1,
    Usr2,
}
