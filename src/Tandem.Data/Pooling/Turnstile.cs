namespace Tandem.Data;

/// <summary>Lets so many in at once, from any loop. The others wait in order, each up to its deadline.</summary>
internal sealed class Turnstile(int places)
{
    private readonly LinkedList<(EventLoop Loop, TaskCompletionSource Turn)> _waiting = [];
    private readonly Lock _lock = new();
    private int _inside;

    public int Waiting => _waiting.Count;

    public bool TryEnter()
    {
        lock (_lock)
        {
            bool hasRoom = _inside < places;
            _inside += hasRoom ? 1 : 0;
            return hasRoom;
        }
    }

    /// <summary>False if the time ran out first.</summary>
    public async ValueTask<bool> EnterAsync(Deadline deadline)
    {
        LinkedListNode<(EventLoop, TaskCompletionSource Turn)> place;
        lock (_lock)
        {
            if (TryEnter())
            {
                return true;
            }

            place = _waiting.AddLast((deadline.Loop, new TaskCompletionSource()));
        }

        await deadline.MeetsAsync(place.Value.Turn.Task);
        lock (_lock)
        {
            // The turn may have been given after the time ran out, and before this was told.
            if (place.List is null)
            {
                return true;
            }

            _waiting.Remove(place);
            return false;
        }
    }

    /// <summary>Any thread may call it.</summary>
    public void Leave()
    {
        lock (_lock)
        {
            if (_waiting.First is not { Value: var (loop, turn) })
            {
                _inside--;
                return;
            }

            _waiting.RemoveFirst();
            loop.Post(turn.SetResult);
        }
    }
}
