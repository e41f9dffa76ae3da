namespace Tandem.Modules.Acc;

/// <summary>
/// Marks a transaction as accounted, and remembers its 2xx replies by their To tags, so that the retransmission of
/// an answer or of its ACK makes no second record.
/// </summary>
internal sealed class Answers
{
    /// <summary>The most dialogs of one INVITE that are accounted.</summary>
    public const int MaxDialogs = 64;

    private (ulong Tag, bool IsAcknowledged)[] _dialogs = [];

    /// <summary>False if that answer was seen before.</summary>
    public bool TryAdd(ReadOnlySpan<byte> toTag)
    {
        ulong tag = Fingerprint.Of(toTag);
        if (_dialogs.Length == MaxDialogs || _dialogs.Contains((tag, false)) || _dialogs.Contains((tag, true)))
        {
            return false;
        }

        _dialogs = [.. _dialogs, (tag, false)];
        return true;
    }

    /// <summary>False if there was no such answer, or it has had its ACK.</summary>
    public bool TryAcknowledge(ReadOnlySpan<byte> toTag)
    {
        int index = Array.IndexOf(_dialogs, (Fingerprint.Of(toTag), false));
        if (index >= 0)
        {
            _dialogs[index].IsAcknowledged = true;
        }

        return index >= 0;
    }
}
