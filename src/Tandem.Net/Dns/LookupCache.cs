using System.Collections.Concurrent;

namespace Tandem.Net;

/// <summary>The answers to one kind of query, and the queries under way. Reading an answer takes no lock.</summary>
internal sealed class LookupCache<T>
{
    private readonly Resolver _resolver;
    private readonly Func<string, Task<DnsAnswer<T>>> _query;
    private readonly ConcurrentDictionary<string, Answer> _answers = new(StringComparer.OrdinalIgnoreCase);
    private readonly ConcurrentDictionary<string, Answer>.AlternateLookup<ReadOnlySpan<char>> _answersBySpan;
    private readonly Queue<string> _oldestFirst = new();
    private readonly Dictionary<string, Task<T[]>> _pending = new(StringComparer.OrdinalIgnoreCase);
    private readonly Lock _lock = new();

    public LookupCache(Resolver resolver, Func<string, Task<DnsAnswer<T>>> query)
    {
        _resolver = resolver;
        _query = query;
        _answersBySpan = _answers.GetAlternateLookup<ReadOnlySpan<char>>();
    }

    public bool TryGet(ReadOnlySpan<char> key, out T[] values)
    {
        if (_answersBySpan.TryGetValue(key, out Answer? answer) && _resolver.Now < answer.ExpiresAt)
        {
            values = answer.Values;
            return true;
        }

        values = [];
        return false;
    }

    public Task<T[]> GetAsync(string key)
    {
        TaskCompletionSource<T[]> result;
        lock (_lock)
        {
            if (TryGet(key, out T[] values))
            {
                return Task.FromResult(values);
            }

            if (_pending.TryGetValue(key, out Task<T[]>? shared))
            {
                return shared;
            }

            if (_pending.Count >= Resolver.MaxPending)
            {
                return Task.FromResult<T[]>([]);
            }

            // Those who wait then resume in the order in which they asked.
            result = new TaskCompletionSource<T[]>(TaskCreationOptions.RunContinuationsAsynchronously);
            _pending.Add(key, result.Task);
        }

        Task<DnsAnswer<T>> query = _query(key);
        query.WhenDone(() => Finish(key, result, query.Exception is null && !query.IsCanceled ? query.Result : new([])));
        if (!result.Task.IsCompleted)
        {
            _resolver.Wait(_resolver.Timeout).WhenDone(() => GiveUp(key, result));
        }

        return result.Task;
    }

    /// <summary>What is kept, with the time that it has left.</summary>
    public IEnumerable<(string Name, T[] Values, TimeSpan Left)> List() =>
        from kept in _answers
        let left = kept.Value.ExpiresAt - _resolver.Now
        where left > 0
        select (kept.Key, kept.Value.Values, TimeSpan.FromMilliseconds(left));

    /// <summary>Ends an answer's life. False if it had none left.</summary>
    public bool Expire(string key) =>
        TryGet(key, out _) && _answers.TryGetValue(key, out Answer? kept) && _answers.TryUpdate(key, new([], 0), kept);

    /// <summary>Gives an answer that is kept another time to live, from now.</summary>
    public void SetLifetime(string key, TimeSpan lifetime)
    {
        if (_answers.TryGetValue(key, out Answer? kept) && kept.Values.Length > 0)
        {
            _answers.TryUpdate(key, kept with { ExpiresAt = _resolver.Now + (long)lifetime.TotalMilliseconds }, kept);
        }
    }

    public void Clear()
    {
        lock (_lock)
        {
            _answers.Clear();
            _oldestFirst.Clear();
        }
    }

    private void Finish(string key, TaskCompletionSource<T[]> result, DnsAnswer<T> answer)
    {
        lock (_lock)
        {
            Store(key, answer);
            _pending.Remove(key);
            result.TrySetResult(answer.Values);
        }
    }

    // The query cannot be stopped, so it counts as pending until it ends, and a late answer is still kept.
    private void GiveUp(string key, TaskCompletionSource<T[]> result)
    {
        lock (_lock)
        {
            if (!result.Task.IsCompleted)
            {
                Store(key, new([]));
                result.SetResult([]);
            }
        }
    }

    private void Store(string key, DnsAnswer<T> answer)
    {
        if (!_answers.ContainsKey(key))
        {
            if (_oldestFirst.Count == Resolver.MaxCached)
            {
                _answers.TryRemove(_oldestFirst.Dequeue(), out _);
            }

            _oldestFirst.Enqueue(key);
        }

        TimeSpan lifetime = answer.Values.Length > 0 ? _resolver.LifetimeOf(answer.TimeToLive) : _resolver.FailureLifetime;
        _answers[key] = new Answer(answer.Values, _resolver.Now + (long)lifetime.TotalMilliseconds);
    }

    private sealed record Answer(T[] Values, long ExpiresAt);
}
