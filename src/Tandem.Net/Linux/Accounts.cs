using System.Globalization;
using System.Runtime.InteropServices;

namespace Tandem.Net;

/// <param name="Name">Null, as is the group, for a number that has no account.</param>
internal sealed record UserAccount(uint Id, string? Name = null, uint? Group = null);

/// <summary>Finds the host's users and groups, by name or number. One thread at a time may ask.</summary>
internal static class Accounts
{
    // In both passwd and group, the numbers follow a name and a password.
    private static int IdOffset => 2 * nint.Size;

    public static UserAccount? FindUser(string user)
    {
        bool isNumber = uint.TryParse(user, CultureInfo.InvariantCulture, out uint id);
        nint entry = OperatingSystem.IsWindows() ? 0 : isNumber ? Libc.UserById(id) : Libc.UserByName(user);
        if (entry == 0)
        {
            return isNumber ? new UserAccount(id) : null;
        }

        return new UserAccount(
            (uint)Marshal.ReadInt32(entry, IdOffset),
            Marshal.PtrToStringUTF8(Marshal.ReadIntPtr(entry)),
            (uint)Marshal.ReadInt32(entry, IdOffset + sizeof(uint)));
    }

    public static uint? FindGroup(string group)
    {
        if (uint.TryParse(group, CultureInfo.InvariantCulture, out uint id))
        {
            return id;
        }

        nint entry = OperatingSystem.IsWindows() ? 0 : Libc.GroupByName(group);
        return entry == 0 ? null : (uint)Marshal.ReadInt32(entry, IdOffset);
    }
}
