namespace Tandem.Modules.Uac.Registrations;

/// <summary>The server's registrations, which outlast a program. Any thread may use it.</summary>
internal sealed class RegistrationTable
{
    public const int MaxAccounts = 100_000;

    private readonly Lock _lock = new();
    private Dictionary<Text, Registration> _byId = [];
    private Dictionary<Text, List<Registration>> _byUser = [];

    /// <summary>Whether the rounds send anything.</summary>
    public bool IsActive { get; set; }

    /// <summary>When <c>uac.reg_reload</c> last succeeded, in Unix seconds.</summary>
    public long? ReloadedAt { get; set; }

    public Registration[] All
    {
        get
        {
            lock (_lock)
            {
                return [.. _byId.Values];
            }
        }
    }

    public Registration? Find(Text id)
    {
        lock (_lock)
        {
            return _byId.GetValueOrDefault(id);
        }
    }

    /// <summary>Of several, the one that was added last.</summary>
    /// <param name="domain">Empty for any.</param>
    public Registration? FindLocal(Text user, Text domain = default)
    {
        lock (_lock)
        {
            return _byUser.GetValueOrDefault(user)?.FindLast(each =>
                domain.IsEmpty || AsciiText.EqualsIgnoreCase(each.Account.LocalDomain.Span, domain.Span));
        }
    }

    /// <summary>False if the attribute is none of the four that identify an account.</summary>
    public bool TryFind(string attribute, Text value, out Registration? found)
    {
        found = attribute switch
        {
            "l_uuid" => Find(value),
            "l_username" => FindLocal(value),
            "r_username" => Array.FindLast(All, each => each.Account.RemoteUser == value),
            "auth_username" => Array.FindLast(All, each => each.Account.Username == value),
            _ => null,
        };
        return attribute is "l_uuid" or "l_username" or "r_username" or "auth_username";
    }

    /// <summary>Takes the place of one with the same id. False if the table is full.</summary>
    public bool TryPut(Registration registration)
    {
        lock (_lock)
        {
            if (!Remove(registration.Account.Id) && _byId.Count >= MaxAccounts)
            {
                return false;
            }

            _byId.Add(registration.Account.Id, registration);
            _byUser.TryAdd(registration.Account.LocalUser, []);
            _byUser[registration.Account.LocalUser].Add(registration);
            return true;
        }
    }

    public bool Remove(Text id)
    {
        lock (_lock)
        {
            if (!_byId.Remove(id, out Registration? removed))
            {
                return false;
            }

            List<Registration> alike = _byUser[removed.Account.LocalUser];
            alike.Remove(removed);
            if (alike.Count == 0)
            {
                _byUser.Remove(removed.Account.LocalUser);
            }

            return true;
        }
    }

    /// <summary>Takes on the whole content of a table that was built aside, and is not used again.</summary>
    public void TakeOver(RegistrationTable other)
    {
        lock (_lock)
        {
            (_byId, _byUser) = (other._byId, other._byUser);
        }
    }
}
