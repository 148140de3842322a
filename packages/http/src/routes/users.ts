import { newRoleSchema, roleChangesSchema, userFieldsSchema } from '@mailkeep/core/schemas';
import { z } from 'zod';
import { route } from '../route.js';
import { role, user } from '../schemas/accounts.js';

export const userRoutes = [
  route('GET', '/users', {
    name: 'listUsers',
    summary: 'Every user',
    access: 'read:users',
    reply: z.array(user),
    handle: ({ archive }) => archive.users.list(),
  }),
  route('POST', '/users', {
    name: 'createUser',
    summary: 'Make a user',
    access: 'manage:all',
    body: userFieldsSchema,
    status: [201],
    reply: user,
    handle: ({ archive, body }) => archive.users.create(body),
  }),
  route('GET', '/users/{id}', {
    name: 'getUser',
    summary: 'One user',
    access: 'read:users',
    reply: user,
    handle: ({ archive, params }) => archive.users.get(params.id),
  }),
  route('PUT', '/users/{id}', {
    name: 'updateUser',
    summary: 'Change a user. The last super admin cannot be demoted',
    access: 'manage:all',
    body: userFieldsSchema,
    reply: user,
    handle: ({ archive, params, body }) => archive.users.update(params.id, body),
  }),
  route('DELETE', '/users/{id}', {
    name: 'deleteUser',
    summary: 'Delete a user, but not their mail',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.users.delete(params.id),
  }),
  route('GET', '/iam/roles', {
    name: 'listRoles',
    summary: 'Every role',
    access: 'read:roles',
    reply: z.array(role),
    handle: ({ archive }) => archive.roles.list(),
  }),
  route('POST', '/iam/roles', {
    name: 'createRole',
    summary: 'Make a role',
    access: 'manage:all',
    body: newRoleSchema,
    status: [201],
    reply: role,
    handle: ({ archive, body }) => archive.roles.create(body),
  }),
  route('POST', '/iam/roles/check', {
    name: 'checkRules',
    summary: 'Answers 204 if a role could have these rules, and otherwise 422. It changes nothing',
    access: 'read:roles',
    body: newRoleSchema.pick({ policies: true }),
    handle: ({ archive }) => archive.authorize('read:roles'),
  }),
  route('GET', '/iam/roles/{id}', {
    name: 'getRole',
    summary: 'One role, by its id or its slug',
    access: 'read:roles',
    reply: role,
    handle: ({ archive, params }) => archive.roles.get(params.id),
  }),
  route('PUT', '/iam/roles/{id}', {
    name: 'updateRole',
    summary: 'Change a role that is not built in, from the next request on',
    access: 'manage:all',
    body: roleChangesSchema,
    reply: role,
    handle: ({ archive, params, body }) => archive.roles.update(params.id, body),
  }),
  route('DELETE', '/iam/roles/{id}', {
    name: 'deleteRole',
    summary: 'Delete a role that no user has',
    access: 'manage:all',
    handle: ({ archive, params }) => archive.roles.delete(params.id),
  }),
];
