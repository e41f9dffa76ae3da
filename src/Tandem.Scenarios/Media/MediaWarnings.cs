namespace Tandem.Scenarios.Media;

internal enum MediaTrouble
{
    UnusableAddress,
    NoDestination,
    NothingToPlay,
    OtherSource,
    SendFailed,
}

/// <summary>Tells of each kind of trouble once, since every call would meet it. Any thread may use it.</summary>
internal sealed class MediaWarnings(Action<string> warn)
{
    private int _told;

    public void Tell(MediaTrouble trouble, string message)
    {
        int bit = 1 << (int)trouble;
        if ((Interlocked.Or(ref _told, bit) & bit) == 0)
        {
            warn(message);
        }
    }
}
