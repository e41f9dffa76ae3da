using System.Globalization;
using System.Runtime.InteropServices;
using Tandem.Net;

namespace Tandem.Cli.Hosting;

/// <summary>The user and group that the server becomes. A user alone brings its own group.</summary>
internal sealed record Identity(UserAccount? User, uint? Group)
{
    /// <summary>Who owns the management sockets, which are made before the change.</summary>
    public (string? User, string? Group) AsFileOwner =>
        (User?.Id.ToString(CultureInfo.InvariantCulture), Group?.ToString(CultureInfo.InvariantCulture));

    /// <exception cref="CommandException">There is no such user or group.</exception>
    public static Identity Find(string? user, string? group)
    {
        if (OperatingSystem.IsWindows() && (user ?? group) is not null)
        {
            throw new CommandException("on Windows, Tandem cannot change its user or group", "start it as that user");
        }

        UserAccount? account = user is null
            ? null
            : Accounts.FindUser(user) ?? throw new CommandException($"there is no user `{user}`");
        uint? groupId = group is null
            ? account?.Group
            : Accounts.FindGroup(group) ?? throw new CommandException($"there is no group `{group}`");
        return new Identity(account, groupId);
    }

    /// <summary>The C library changes every thread of the process.</summary>
    /// <exception cref="CommandException">The process may not do that.</exception>
    public void Assume()
    {
        if (Group is { } group)
        {
            Check(Posix.SetGroup(group), $"join the group {group}");
        }

        if (User is null || User.Id == Posix.EffectiveUser())
        {
            return;
        }

        // Root's other groups would stay otherwise.
        string change = $"become the user {User.Name ?? $"{User.Id}"}";
        Check(User.Name is { } name ? Posix.JoinGroupsOf(name, Group!.Value) : Posix.SetGroups(0, []), change);
        Check(Posix.SetUser(User.Id), change);
        if (!File.Exists(typeof(Identity).Assembly.Location) || !File.Exists(typeof(object).Assembly.Location))
        {
            throw new CommandException(
                $"cannot {change}: it could not read {AppContext.BaseDirectory} or the .NET runtime",
                "install both where that user can read them");
        }
    }

    private static void Check(int result, string change)
    {
        if (result != 0)
        {
            throw new CommandException(
                $"cannot {change}: {Marshal.GetLastPInvokeErrorMessage()}", "start Tandem as root");
        }
    }
}
