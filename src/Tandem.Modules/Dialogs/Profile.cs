using System.Runtime.InteropServices;

namespace Tandem.Modules.Dialogs;

/// <summary>A dialog's place in a profile. The value is empty in a profile that has none.</summary>
internal readonly record struct Membership(Profile Profile, Text Value)
{
    public const int MaxPerDialog = 256;
}

/// <summary>Counts the calls of one kind, in all and for each value. Any thread may use it.</summary>
internal sealed class Profile(string name, bool hasValues)
{
    /// <summary>The calls of other servers that one profile can count.</summary>
    public const int MaxRemote = 1_000_000;

    private readonly Dictionary<Text, int> _counts = [];
    private readonly Dictionary<Text, (Text Value, long ExpiresAt)> _remote = [];
    private readonly Lock _lock = new();
    private int _total;

    public string Name => name;

    public bool HasValues => hasValues;

    public int Total => Volatile.Read(ref _total);

    public int CountOf(Text value)
    {
        if (!hasValues)
        {
            return Total;
        }

        lock (_lock)
        {
            return _counts.GetValueOrDefault(value);
        }
    }

    /// <param name="value">Must last.</param>
    public void Count(Text value, int change)
    {
        Interlocked.Add(ref _total, change);
        if (!hasValues)
        {
            return;
        }

        lock (_lock)
        {
            ref int count = ref CollectionsMarshal.GetValueRefOrAddDefault(_counts, value, out _);
            count += change;
            if (count == 0)
            {
                _counts.Remove(value);
            }
        }
    }

    /// <summary>Counts a call of another server, or renews it. False if there is no room.</summary>
    /// <param name="expiresAt">In seconds since 1970; 0 for never.</param>
    public bool AddRemote(Text id, Text value, long expiresAt)
    {
        lock (_lock)
        {
            RemoveRemote(id);
            if (_remote.Count == MaxRemote)
            {
                return false;
            }

            value = value.Keep();
            _remote.Add(id.Keep(), (value, expiresAt));
            Count(value, 1);
            return true;
        }
    }

    public void RemoveRemote(Text id)
    {
        lock (_lock)
        {
            if (_remote.Remove(id, out (Text Value, long ExpiresAt) item))
            {
                Count(item.Value, -1);
            }
        }
    }

    public void RemoveExpired(long now)
    {
        lock (_lock)
        {
            foreach ((Text id, (_, long expiresAt)) in _remote)
            {
                if (expiresAt != 0 && expiresAt < now)
                {
                    RemoveRemote(id);
                }
            }
        }
    }
}
